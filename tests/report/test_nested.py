import re
import xml.etree.ElementTree as ET
from pathlib import Path

import macrorep

INPUTS = {"x": {"generate": {"family": "exponential", "mean": 2}, "n": 20, "families": ["exponential"]}}
STUDY = {"model": "linear", "inputs": INPUTS, "methods": ["bayes", "classical"], "macroreps": 4, "draws": 6, "reps": 2}


def labels(tmp_path, sweep):
    """The texts of each nested-loop plot of a sweep."""
    result = macrorep.run(STUDY, sweep=sweep, executor="serial", out=tmp_path / "out")
    charts = re.findall(r"<svg.*?</svg>", Path(result.folder, "report.html").read_text(encoding="utf-8"), re.DOTALL)
    texts = [{text.strip() for text in ET.fromstring(chart).itertext()} for chart in charts]
    return [found for found in texts if any(text.endswith(" jobs") for text in found)]


def test_a_sweep_over_two_keys_has_a_line_for_each_method_and_key(tmp_path):
    plots = labels(tmp_path, {"inputs.x.n": [40, 10, 20], "reps": [2, 3]})
    assert plots and all(
        {"6 jobs", "bayes", "classical", "inputs.x.n: 10, 20, 40", "reps: 2, 3"} <= one for one in plots
    )


def test_a_sweep_over_one_key_has_none(tmp_path):
    assert not labels(tmp_path, {"reps": [2, 3]})
