import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from macrorep import fit, load
from pipeline.presentation.report import write_report
from pipeline.presentation.text import headline
from pipeline.store.folder import Folder


@pytest.mark.parametrize("kind", ["fitted", "analysed", "ran", "swept"])
def test_the_answer_comes_first_and_ids_are_unique(kind, request):
    found = request.getfixturevalue(kind)
    assert found.text.strip().splitlines()[1] == headline(found.result.summary)
    ids = re.findall(r' id="([^"]*)"', found.source)
    assert len(ids) == len(set(ids))


def test_a_fit_draws_every_candidate(fitted):
    for one in fitted.result.results:
        assert f"{one['family']} {one['probability']:.2f}" in fitted.figures["Histogram of the data"]
        assert f"Q-Q plot of the data against {one['family']}" in fitted.figures


@pytest.mark.parametrize(
    ("data", "families", "axis"),
    [
        (np.random.default_rng(0).poisson(3, 200), ["poisson"], "share of the values"),
        (np.random.default_rng(0).poisson(1e5, 50), ["poisson"], "share of the values"),
        ([0, 0, 0, 0], None, "share of the values"),
        ([2.5] * 9, None, "density"),
        ([3.7, 4.1], ["exponential"], "density"),
        (1e9 + np.random.default_rng(0).normal(size=40), ["normal"], "density"),
        (1e-30 * np.random.default_rng(0).lognormal(0, 4, 300), ["lognormal"], "density"),
        (np.random.default_rng(0).beta(2, 3, 40), ["beta", "triangular", "uniform", "shifted_gamma"], "density"),
        (np.random.default_rng(0).normal(size=40), ["empirical"], "density"),
    ],
)
def test_odd_samples_have_a_histogram(data, families, axis, page, tmp_path):
    assert axis in page(fit(data, families=families, out=tmp_path, report=False)).figures["Histogram of the data"]


def test_a_large_sample_makes_a_small_page_that_owns_up_to_its_tail(page, tmp_path):
    found = page(fit(np.random.default_rng(0).lognormal(0, 1, 50_000), families=["lognormal"], out=tmp_path))
    assert "Off the scale: 500 values" in found.text
    assert len(found.source) < 100_000


def test_an_analysis_shows_both_intervals_under_the_names_as_given(analysed):
    for row in analysed.result.results[:3]:
        labels = analysed.figures[f"{row['output']}: estimate and 90% interval"]
        assert {row["output"], "auto", "naive"} <= set(labels)
        numbers = np.array([float(label) for label in labels if re.fullmatch(r"[\d.]+", label)])
        for end in (row["lower"], row["upper"], row["naive"]["lower"], row["naive"]["upper"]):
            assert np.abs(numbers - end).min() < (row["upper"] - row["lower"]) / 100
    assert "<script" not in analysed.source


def test_a_zip_plot_counts_what_the_coverage_does(ran):
    counts = [int(held) for held in re.findall(r"(\d+) of 8 intervals held the truth", ran.text)]
    assert counts == [round(8 * row["coverage"]) for row in ran.result.results]
    assert "nominal 90%" in ran.figures["Coverage of y"]


def test_a_numeric_key_is_an_axis(swept):
    for title in ("Coverage of y", "Interval length for y", "Risk for y"):
        assert {"params.shift", "0.5", "bayes", "classical"} <= set(swept.figures[title])


def test_text_keys_are_rows_and_each_level_has_its_mark(study, page):
    found = page(study(sweeping=["params.rule=fifo,lifo"], truth=2.0, macroreps=2))
    assert {"params.rule=fifo", "params.rule=lifo"} <= set(found.figures["Coverage of y"])
    found = page(study(sweeping=["level=0.5,0.8"], truth=2.0, macroreps=1))
    assert {"level", "nominal"} <= set(found.figures["Coverage of y"])


def test_a_sweep_of_analyses_has_a_curve_for_each_value_of_a_second_key(study, page):
    found = page(study("analyze", ["params.shift=0,1,2", "params.rule=a,b"], methods=["bayes"]))
    assert {"params.shift", "bayes params.rule=a", "naive params.rule=b"} <= set(*found.figures.values())


def test_a_sweep_links_the_reports_that_exist(swept, page):
    assert "<a " not in swept.source
    job = page(swept.result.jobs[1])
    (address,) = re.findall(r'<a href="([^"]*)"', page(swept.result).source)
    assert swept.path.parent / address == job.path


def test_with_no_truth_the_means_are_drawn(study, page):
    assert list(page(study(truth="none")).figures) == ["Interval length for y", "Mean estimate of y"]


@pytest.mark.parametrize("kind", ["run", "analyze"])
@pytest.mark.parametrize("value", [0.0, -1e100])
def test_a_constant_response_is_drawn(kind, value, study, page):
    truth = {"truth": value} if kind == "run" else {}
    assert page(study(kind, model=lambda inputs, rng: value, **truth)).figures


def test_of_many_outputs_the_first_are_drawn_and_all_are_listed(study, page):
    found = page(study("analyze", model=lambda inputs, rng: {f"y{i}": rng.normal() for i in range(100)}))
    assert "The first 4 of 100 outputs are drawn" in found.text
    assert "y99" in found.text
    assert not any("y4" in title for title in found.figures)


def test_failed_runs_are_shown_with_their_replay_lines(study, page):
    def model(inputs, rng):
        if rng.random() < 0.1:
            raise ValueError("a <b>jam</b>")
        return rng.normal()

    found = page(study(model=model, truth=0.0, on_error="record"))
    first = found.result.summary["failures"][0]
    assert f"{found.result.summary['failed_runs']} failed runs are left out" in found.text
    assert "a <b>jam</b>" in found.text
    assert f"<code>macrorep replay {found.result.folder} macrorep={first['macrorep']} " in found.source


@pytest.mark.parametrize(
    ("kind", "said"),
    [("ran", "0 of 8 macroreplications"), ("analysed", "0 of 1 macroreplication "), ("swept", "0 of 3 jobs")],
)
def test_a_study_that_has_only_begun_says_so(kind, said, request, page, tmp_path):
    shutil.copy(Path(request.getfixturevalue(kind).result.folder, "manifest.json"), tmp_path)
    found = page(load(tmp_path))
    assert "There is no result yet." in found.text
    assert said in found.text


def test_a_partial_study_shows_its_true_size(study, page, tmp_path):
    study(truth=2.0, macroreps=3, out=tmp_path)
    kept = set(tmp_path.glob("_aggregates/*/*"))
    study(truth=2.0, macroreps=6, out=tmp_path)
    for path in {*tmp_path.glob("_aggregates/*/*"), tmp_path / "summary.json"} - kept:
        path.unlink()
    found = page(load(tmp_path))
    assert all(said in found.text for said in ("N = 3", "3 of 6 macroreplications", "of 3 intervals held"))


def test_the_callers_matplotlib_is_neither_used_nor_changed(analysed, tmp_path):
    copy = shutil.copytree(analysed.result.folder, tmp_path / "copy")
    write_report(Folder.at(copy))
    before = (copy / "report.html").read_bytes()
    script = (
        "import sys, matplotlib; from pipeline.presentation.report import write_report\n"
        "from pipeline.store.folder import Folder\n"
        "matplotlib.rcParams.update({'text.usetex': True, 'font.size': 30, 'savefig.bbox': 'tight'})\n"
        "before = repr(dict.items(matplotlib.rcParams)); write_report(Folder.at(sys.argv[1]))\n"
        "print(before == repr(dict.items(matplotlib.rcParams)), 'matplotlib.pyplot' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script, copy], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("True False\n", "")
    assert (copy / "report.html").read_bytes() == before
