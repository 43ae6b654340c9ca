"""How a comparison reads, and where warnings are shown."""

import copy
import html
import re

import numpy as np
import pytest

from macrorep import compare
from pipeline.presentation import notebook
from pipeline.presentation.decision import grounds
from pipeline.presentation.report import page
from pipeline.presentation.text import headline, render, warnings
from pipeline.store.folder import Folder
from pipeline.stored import Stored


def staffed(inputs, rng, clerks=1):
    return {"wait": inputs["x"].draw(50).mean() / clerks, "cost": 100.0 * clerks}


@pytest.fixture
def staffing(tmp_path):
    """The wait is near 12, 6, 4 and 3, and the mean of x has a standard error of 0.3."""

    def staffing(clerks=(1, 2, 3, 4), **keys):
        values = np.random.default_rng(0).normal(size=40)
        inputs = {"x": 12 + 1.9 * (values - values.mean()) / values.std()}
        keys = {"model": staffed, "inputs": inputs, "budget": 300, "executor": "serial", "report": False} | keys
        return compare(keys, sweep={"params.clerks": clerks}, out=tmp_path).summary

    return staffing


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({}, "Against clerks=1, wait is lower under clerks=2, clerks=3 and clerks=4."),
        ({"goal": {"maximize": "wait"}}, "clerks=1 is best, with the highest wait (probability over 99%)."),
        (
            {"goal": {"minimize": "cost"}, "targets": {"wait": {"below": 5}}},
            "But clerks=1 is not 90% sure to meet the target; of those that are, clerks=3 has the lowest estimate",
        ),
        ({"goal": {"minimize": "cost"}, "targets": {"wait": {"below": 1}}}, "No scenario is 90% sure to meet"),
    ],
)
def test_the_headline_states_the_decision(keys, said, staffing):
    assert said in headline(staffing(**keys))


@pytest.mark.parametrize("clerks", [(1, 2), (2, 1)])
def test_a_gain_reads_the_same_whichever_is_the_baseline(clerks, staffing):
    (said,) = grounds(staffing(clerks, goal={"minimize": "wait"}))
    found = re.fullmatch(
        r"wait is about (.*) lower under clerks=2 than under clerks=1 .90% interval (.*) to (.*)..", said
    )
    assert list(map(float, found.groups())) == pytest.approx([6, 5.75, 6.25], abs=0.1)


def test_fifty_scenarios_are_all_drawn_with_the_best_first(compared):
    (forest,) = [labels for title, labels in compared.figures.items() if title.startswith("y: difference from")]
    options = [f"option {i}" for i in range(49, 3, -1)]
    assert [label for label in forest if label.startswith("option")] == options
    assert "over 99%" in compared.figures["The chance of being best"]
    against = compared.figures["y against its target: below 0.95"]
    assert (against.count("over 99%"), against.count("under 1%")) == (10, 40)
    lines = repr(compared.result).splitlines()
    assert lines[0] == lines[-3] == "option 49 is best, with the lowest y (probability over 99%)."


@pytest.mark.parametrize("kind", ["fitted", "analysed", "ran", "compared"])
def test_warnings_come_straight_under_the_headline(kind, request):
    result, warning = request.getfixturevalue(kind).result, "No run read <b>service</b> & co."
    stored = Stored(Folder.at(result.folder))
    summary = stored.summary
    summary["warnings"] = [warning]
    assert render(summary, "out").splitlines()[:2] == [headline(summary), f"Warning: {warning}"]
    assert headline(summary).endswith(("see the warning.", "see the warnings.")) == (summary["kind"] == "analyze")
    for source in (notebook.html(summary, "out"), page.html(Folder.at(result.folder), stored, []).decode()):
        assert "<b>" not in source
        words = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", source)).split())
        assert re.search(f"{re.escape(headline(summary))} (Warning: )?{re.escape(warning)}", words)


def test_a_sweep_gives_a_warning_of_many_jobs_once(swept):
    summary = copy.deepcopy(swept.result.summary)
    summary["jobs"] = [copy.deepcopy(job) for job in summary["jobs"] * 2]
    for i, job in enumerate(summary["jobs"]):
        job["summary"]["warnings"] = [f"The error is {i}%."] + ([f"No run read x{i}."] if i < 2 else [])
    assert warnings(summary) == [
        "params.shift=0: The error is 0%. There are 5 more like it, in the jobs' own results.",
        "params.shift=0: No run read x0.",
        "params.shift=0.5: No run read x1.",
    ]
