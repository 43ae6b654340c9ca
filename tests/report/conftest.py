import html
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from macrorep import analyze, compare, fit, load, run
from pipeline.commands.study import carry_out
from pipeline.presentation.report import write_report
from pipeline.store.folder import Folder

QUIET = {"executor": "serial", "report": False}
NAMES = ["<script>alert(1)</script>", "$\\frac{ 50% a|b", "_待ち時間", "=1+2/../" + "long" * 30]
GENERATED = {"x": {"generate": {"family": "exponential", "mean": 2.0}, "n": 20, "families": ["exponential"]}}
SMALL = {"inputs": GENERATED, "methods": ["bayes", "classical"], "draws": 6, "reps": 2, "macroreps": 8} | QUIET


def mean(inputs, rng, shift=0.0, rule="fifo"):
    return float(inputs["x"].draw(20).mean()) + shift


def oddly_named(inputs, rng):
    return dict.fromkeys(NAMES, float(3 * inputs["<script>"].draw(200).mean() + inputs["small"].draw(200).mean()))


def _page(result):
    write_report(Folder.at(result.folder))
    path = Path(result.folder, "report.html")
    source = path.read_text(encoding="utf-8")
    assert "cannot be drawn" not in source
    figures = {
        html.unescape(title): [html.unescape(text) for text in re.findall(r">([^<]*)</text>", body)]
        for title, body in re.findall(r"<figure>\s*<h3>(.*?)</h3>(.*?)</figure>", source, re.DOTALL)
    }
    text = html.unescape(re.sub(r"<[^>]*>", "", source[source.index("<body>") :]))
    return SimpleNamespace(result=load(result.folder), path=path, source=source, text=text, figures=figures)


@pytest.fixture(scope="session")
def page():
    """Writes a result's report, and gives its words and each figure's labels."""
    return _page


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """Carries out a small study, or with `sweeping` a sweep."""

    def study(kind="run", sweeping=(), **keys):
        keys = {"model": mean, "out": tmp_path_factory.mktemp(kind), **SMALL} | keys
        if kind == "analyze":
            data = np.random.default_rng(0).exponential(2.0, 30)
            keys |= {"inputs": {"x": {"data": data, "families": ["exponential"]}}, "macroreps": 1}
        return carry_out(kind, sweeping, keys, multirun=bool(sweeping))

    return study


@pytest.fixture(scope="session")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit")
    values = np.random.default_rng(1).gamma(2.0, 3.0, 80)
    (folder / "log.csv").write_text("id,<script>\n" + "".join(f"{i},{value}\n" for i, value in enumerate(values)))
    return _page(fit(folder / "log.csv", column="<script>", out=folder / "out", report=False))


@pytest.fixture(scope="session")
def analysed(tmp_path_factory):
    """Its input `<script>` has two far modes, which no family fits, and most of the variance."""
    rng = np.random.default_rng(2)
    modes = rng.permutation(np.concatenate([rng.uniform(1, 2, 30), rng.uniform(20, 21, 30)]))
    data = {"small": rng.exponential(1.0, 60), "<script>": modes}
    inputs = {name: {"data": values, "families": ["exponential"]} for name, values in data.items()}
    out = tmp_path_factory.mktemp("analyze")
    return _page(analyze(model=oddly_named, inputs=inputs, draws=40, reps=2, out=out, **QUIET))


@pytest.fixture(scope="session")
def ran(tmp_path_factory):
    return _page(run(model=mean, truth=2.0, out=tmp_path_factory.mktemp("run"), **SMALL))


@pytest.fixture(scope="session")
def swept(study):
    return _page(study(sweeping=["params.shift=0,0.5,2"], truth=2.0))


@pytest.fixture(scope="session")
def compared(tmp_path_factory):
    """50 scenarios. Each is 0.1 lower than the one before, and the last 10 surely meet the target."""
    inputs = {"x": {"data": np.random.default_rng(3).normal(4.9, 0.02, 30), "families": ["normal"]}}
    scenarios = {NAMES[i] if i < 4 else f"option {i}": {"params": {"shift": -0.1 * i}} for i in range(50)}
    aims = {"goal": {"minimize": "y"}, "targets": {"y": {"below": 0.95}}}
    keys = {"model": mean, "inputs": inputs, "methods": "bayes", "draws": 20, "reps": 2, **aims, **QUIET}
    return _page(compare(keys, scenarios=scenarios, out=tmp_path_factory.mktemp("compare")))
