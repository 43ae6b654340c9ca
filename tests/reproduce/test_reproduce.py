"""`macrorep reproduce`, end to end."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest

from macrorep import load
from pipeline.commands.reproduce import write_page
from pipeline.presentation.display import DISPLAY
from pipeline.reproduce.plan import PLANS, Plan
from pipeline.reproduce.printed import PAPERS, causes
from pipeline.reproduce.rebuild import rebuild
from pipeline.store.folder import Folder

FIELDS = {"paper", "table", "row", "column", "published", "ours", "se", "verdict", "cause"}


def stored(folder):
    return json.loads((folder / "reproduction.json").read_text())


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    """All five papers, far smaller than the quick scale."""
    folder = tmp_path_factory.mktemp("everything")
    small = {"macroreps": 2, "truth_rule": {"precision": None, "min_runs": 4}, "executor": "serial"}
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in PLANS if name.startswith(("mm1", "network", "edf"))]:
            patch.setitem(PLANS, name, Plan(f"{PLANS[name].words} draws=6 reps=2", 2))
        write_page(Folder.at(folder), *rebuild(PAPERS, "quick", Folder.at(folder), small, DISPLAY))
    return folder


def test_every_printed_value_gets_a_verdict_and_every_difference_a_cause(everything):
    cells = stored(everything)["cells"]
    assert {cell["paper"] for cell in cells} == set(PAPERS)
    assert len({(cell["paper"], cell["table"], cell["row"], cell["column"]) for cell in cells}) == len(cells)
    for cell in cells:
        assert cell.keys() >= FIELDS and np.isfinite([cell["published"], cell["ours"], cell["se"]]).all()
        assert cell["verdict"] in ("agrees", "differs", "too noisy")
        assert cell["cause"] in ([*causes().values(), "unknown"] if cell["verdict"] == "differs" else [None])


def test_the_exact_single_run_biases_agree_for_one_server_only(everything):
    cells = [cell for cell in stored(everything)["cells"] if cell["column"] == "single_run bias %"]
    assert [cell["verdict"] for cell in cells] == ["agrees"] * 6 + ["differs"] * 12


def test_the_printed_abr_biases_are_those_of_an_unrounded_start(everything):
    cells = [cell for cell in stored(everything)["cells"] if cell["column"] == "abr bias %"]
    ours = [cell for cell in cells if not cell["variant"]][:6]
    assert {(cell["cause"], cell["evidence"]) for cell in ours} == {(causes()["unrounded"], "measured")}
    assert [cell["verdict"] for cell in cells if cell["variant"]] == ["agrees"] * 6


def test_a_cause_that_no_variant_imitates_is_not_called_measured(everything):
    found = {(cell["cause"], cell["evidence"]) for cell in stored(everything)["cells"]}
    assert {evidence for cause, evidence in found if cause == causes()["lasting_bias"]} == {"inferred"}
    assert {evidence for cause, evidence in found if cause in ("unknown", causes()["wide_bootstrap"])} <= {"none"}


def test_the_four_figures_are_drawn_and_linked(everything):
    page, figures = (everything / "reproduction.md").read_text(encoding="utf-8"), list(everything.glob("figures/*.svg"))
    assert len(figures) == 4
    for figure in figures:
        assert ElementTree.parse(figure).getroot().tag.endswith("svg") and f"(figures/{figure.name})" in page


@pytest.mark.slow
def test_one_paper_from_the_command_line_and_again(tmp_path, command):
    words = ["reproduce", "paper=kleijnen", "executor=serial", "seed=3", f"out={tmp_path}"]
    first = command(*words)
    assert first.status == 0, first.err
    found = stored(tmp_path)
    assert (found["scale"], found["seed"], len(found["cells"])) == ("quick", 3, 24) and "Table 4." in first.out
    (size,) = [cell for cell in found["cells"] if (cell["table"], cell["column"]) == ("1", "F %")]
    # Under normal errors the F test is exact.
    assert abs(size["ours"] - 20) < 4 * size["se"]
    details = load(tmp_path / found["studies"]["lack_of_fit"]).jobs[0].estimates["details"].to_pylist()
    rejected = [json.loads(text)["rejected"]["f"] for text in details]
    assert (size["ours"], size["ours_at_published_size"]) == pytest.approx(
        (100 * np.mean(rejected), sum(rejected[:100]))
    )

    shards = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.parquet")}
    again = command(*words)
    assert (again.status, again.out) == (0, first.out)
    assert shards == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.parquet")}


@pytest.mark.parametrize(
    ("word", "remedy"),
    [
        ("papr=kleijnen", "did you mean paper?"),
        ("paper=klejnen", "did you mean kleijnen?"),
        ("paper=[]", "choose from"),
        ("paper=kleijnen,dissertation", "paper=[a,b]"),
        ("scale=full", "choose from paper, quick"),
        ("macroreps=5", "unknown key macroreps"),
        ("executor=serail", "did you mean serial?"),
        ("seed=-1", "seed must be"),
        ("kleijnen", "write key=value"),
    ],
)
def test_bad_input_exits_2_before_anything_is_written(word, remedy, tmp_path, command):
    ended = command("reproduce", word, f"out={tmp_path}")
    assert ended.status == 2
    assert remedy in ended.err
    assert not list(tmp_path.iterdir())
