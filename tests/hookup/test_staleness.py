"""A model runs as it would under plain Python, and an edit to anything that it uses gives a new answer."""

import os
import pickle
import shutil
import subprocess
import sys
import time
from pathlib import Path

import cloudpickle
import pytest

import macrorep
from pipeline import cli
from pipeline.code.bundle import Bundle
from pipeline.config.compose import compose
from pipeline.engine import shipping
from pipeline.stages import replicate
from pipeline.study.study import prepare

HEAD = (
    "import glob, importlib, importlib.util, runpy, sqlite3, subprocess\nfrom pathlib import Path\nimport numpy as np\n"
)
STUDY = "model: {}\ninputs: {{service: {{family: exponential, mean: 1}}}}\n"


def returning(value, top=""):
    return f"{HEAD}{top}\ndef simulate(inputs, rng, name='rate'):\n    inputs['service'].next()\n    return {value}\n"


def answer(result):
    return result.results[0]["estimate"]


def aged(path):
    """A file that is as new as a run could be taken for the output of a program that the run started."""
    os.utime(path, (time.time() - 5,) * 2)
    return path


BY_PATH = """
spec = importlib.util.spec_from_file_location("settings", "other/rate.py")
settings = importlib.util.module_from_spec(spec)
spec.loader.exec_module(settings)
"""
ROUTES = {
    "beside the model": ("rate.txt", "{}", returning("float(Path(__file__).with_name('rate.txt').read_text())")),
    "by a relative path": ("data/rate.txt", "{}", returning("np.loadtxt('data/rate.txt')")),
    "at import": ("rate.txt", "{}", returning("RATE", "RATE = float(open('rate.txt').read())")),
    "import_module": ("rate.py", "RATE = {}", returning("importlib.import_module(name).RATE")),
    "a module by its path": ("other/rate.py", "RATE = {}", returning("settings.RATE", BY_PATH)),
    "runpy": ("rate.py", "RATE = {}", returning("runpy.run_path('rate.py')['RATE']")),
    "sys.path": (
        "lib/rate.py",
        "RATE = {}",
        returning("RATE", "import sys\nsys.path.append('lib')\nfrom rate import *"),
    ),
    "a program": ("rate.sh", "#!/bin/sh\necho {}", returning("float(subprocess.check_output(['./rate.sh']))")),
    "a program's argument": ("rate.txt", "{}", returning("float(subprocess.check_output('cat rate.txt', shell=True))")),
}


@pytest.mark.parametrize(("name", "content", "source"), ROUTES.values(), ids=ROUTES)
def test_an_edit_gives_the_new_value_and_undoing_it_the_stored_one(analyze, write, name, content, source):
    results = []
    for value in (1, 2, 1):
        aged(write(name, content.format(value))).chmod(0o755)
        results.append(analyze(source, reps=3))
    assert [answer(result) for result in results] == [1, 2, 1]
    assert results[0].folder == results[2].folder != results[1].folder
    assert results[1].summary["warnings"] == []


def test_a_file_that_only_a_few_runs_read_counts(analyze, write):
    source = returning("float(Path('rare.txt').read_text()) if rng.random() < 0.02 else 0")
    write("rare.txt", "1")
    first = answer(analyze(source, reps=300))
    write("rare.txt", "10")
    assert answer(analyze(reps=300)) == pytest.approx(10 * first) != 0


def test_a_programs_file_counts_though_its_clock_is_ahead(analyze, write):
    found = []
    for text in "12":
        os.utime(write("rate.txt", text), (time.time() + 3600,) * 2)
        found.append(answer(analyze(ROUTES["a program's argument"][2], reps=2)))
    assert found == [1, 2]


def test_a_file_that_one_study_wrote_counts_for_another_that_reads_it(analyze, write):
    analyze(returning("np.loadtxt('rate.txt') if name == 'read' else Path('rate.txt').write_text('1')"))
    assert answer(analyze(params={"name": "read"})) == 1
    write("rate.txt", "2")
    assert answer(analyze(params={"name": "read"})) == 2


def test_a_new_file_in_a_folder_that_it_lists_counts(analyze, write):
    write("rates/a.txt", "1")
    assert answer(analyze(returning("sum(np.loadtxt(name) for name in glob.glob('rates/*.txt'))"))) == 1
    write("rates/b.txt", "2")
    assert answer(analyze()) == 3


def test_a_function_from_memory_is_watched_too(analyze, write):
    def simulate(inputs, rng):
        return float(Path("rate.txt").read_text()) + 0 * inputs["service"].next()

    assert [answer(write("rate.txt", text) and analyze(model=simulate)) for text in "12"] == [1, 2]


def test_a_given_folder_is_refused_with_the_files_name(analyze, write):
    write("rate.txt", "1")
    analyze(ROUTES["at import"][2], out="out")
    write("rate.txt", "2")
    with pytest.raises(macrorep.BadInput, match=r"rate.txt, which the model uses, has changed.*give another out"):
        analyze(out="out")


@pytest.mark.parametrize("edited", [False, True])
def test_runs_with_no_record_of_their_files_are_tried_before_they_are_trusted(analyze, write, edited):
    write("rate.txt", "1")
    first = analyze(ROUTES["beside the model"][2])
    shutil.rmtree(Path(first.folder, "model"))
    write("rate.txt", "2" if edited else "1")
    warnings = analyze(level=0.8).summary["warnings"]
    assert ["no longer repeats this folder's stored runs: y was 1 and then 2" in w for w in warnings] == [True] * edited
    write("rate.txt", "3")
    assert answer(analyze(level=0.8)) == 3


def test_a_study_that_stopped_for_a_missing_file_goes_on_once_it_is_there(analyze, write):
    with pytest.raises(macrorep.Stopped, match="FileNotFoundError"):
        analyze(returning("float(Path('rare.txt').read_text()) if rng.random() < 0.1 else 1"), out="out")
    write("rare.txt", "1")
    assert answer(analyze(out="out")) == 1


def test_what_it_writes_or_never_opens_does_not_count_and_the_result_is_called_stored(analyze, write, capsys):
    first = analyze(returning("open('log.txt', 'a').write('x') + Path('last.txt').write_text(str(rng.random())) * 0"))
    assert "stored" not in capsys.readouterr().err
    for name in ("log.txt", "last.txt", "notes.txt", "unused.py"):
        write(name, "edited")
    assert analyze().folder == first.folder
    assert "this result is stored, from 20" in capsys.readouterr().err


def test_a_file_that_changes_during_the_study_is_named_and_its_runs_are_not_used_again(analyze, write):
    write("rate.txt", "1")
    edit = "rng.random() < 0.1 and Path('edit').exists() and subprocess.call('echo 2 >rat$(echo e).txt', shell=True)"
    write("edit", "")
    mixed = analyze(returning(f"float(Path('rate.txt').read_text()) + ({edit})"))
    assert any("rate.txt changed while the study ran" in warning for warning in mixed.summary["warnings"])
    Path("edit").unlink()
    write("rate.txt", "1")
    assert answer(analyze()) == 1


def test_depends_covers_what_cannot_be_seen(analyze, write):
    source = returning("float(subprocess.check_output('cat unseen/*.json', shell=True))")
    found = []
    for text, depends in (("1", []), ("2", []), ("2", ["unseen/*.json"]), ("3", ["unseen/*.json"]), ("4", ["unseen"])):
        write("unseen/rate.json", text)
        found.append(answer(analyze(source, depends=depends, reps=2)))
    assert found == [1, 1, 2, 3, 4]
    with pytest.raises(macrorep.BadInput, match=r"depends: no file matches unsen/\*.json"):
        analyze(depends=["unsen/*.json"])


def test_the_version_of_an_installed_package_counts(analyze, write, monkeypatch, tmp_path):
    write("site-packages/tinysim/__init__.py", "")
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    folders = []
    for version in ("1.0", "1.0", "1.1"):
        write("site-packages/tinysim-1.dist-info/METADATA", f"Name: tinysim\nVersion: {version}\n")
        folders.append(analyze(returning("1", "import tinysim")).folder)
    assert folders[0] == folders[1] != folders[2]
    del sys.modules["tinysim"]


def test_a_moved_project_keeps_its_runs_and_sees_its_own_files(analyze, write, tmp_path, monkeypatch):
    write("old/rate.txt", "1")
    write("old/model.py", ROUTES["beside the model"][2])
    monkeypatch.chdir("old")
    first = Path(analyze().folder).name
    shutil.copytree(tmp_path / "old", tmp_path / "new")
    monkeypatch.chdir(tmp_path / "new")
    assert Path(analyze().folder).name == first
    write("new/rate.txt", "2")
    assert answer(analyze()) == 2


def test_relative_paths_start_from_the_studys_folder_also_in_a_replay(analyze, write, capsys):
    write("project/code/model.py", returning("np.loadtxt('rate' + '.txt')"))
    write("project/rate.txt", "3")
    result = analyze(None, write("project/study.yaml", STUDY.format("code/model.py:simulate")))
    assert answer(result) == 3
    assert Path(result.folder).parent.parent == Path.cwd()
    assert cli.main(["replay", result.folder]) == 0
    assert "y = 3.0 (as stored)" in capsys.readouterr().out


@pytest.mark.parametrize("path", ["'project/rate.txt'", "f'project/{name}.txt'", "'pro' + f'ject/{name}.txt'"])
def test_a_path_from_where_the_command_was_given_still_works(analyze, write, path):
    write("project/model.py", returning(f"np.loadtxt({path})"))
    write("project/rate.txt", "3")
    assert answer(analyze(None, write("project/study.yaml", STUDY.format("model.py:simulate")))) == 3


CORE = """
from importlib.resources import files
from ward.settings import FACTOR

def simulate(inputs, rng):
    return FACTOR * float(files(__package__).joinpath("data/rate.txt").read_text()) + 0 * inputs["service"].next()
"""
HOOK = """
import sys
from pathlib import Path
sys.path.insert(0, str(Path(__file__).parent.parent / "src"))
from ward import simulate
"""


@pytest.mark.parametrize(
    ("folder", "model"),
    [
        (".", "src/ward/core.py:simulate"),
        (".", "ward.core:simulate"),
        ("src", "ward.core:simulate"),
        (".", "study/hook.py:simulate"),
    ],
)
def test_a_package_in_a_src_layout_runs_and_its_edits_count(analyze, write, monkeypatch, folder, model):
    write("src/ward/__init__.py", "from .core import simulate\n")
    write("src/ward/core.py", CORE)
    write("study/hook.py", HOOK)
    monkeypatch.chdir(folder)
    found = []
    for factor, rate in ((1, 2), (3, 2), (3, 5)):
        write("src/ward/settings.py", f"FACTOR = {factor}\n")
        write("src/ward/data/rate.txt", str(rate))
        found.append(answer(analyze(model=model)))
    assert found == [2, 6, 15]
    assert "ward" not in sys.modules


COMPILED = """
from numba import njit
from settings import SCALE

@njit(cache=True)
def kernel(x):
    return SCALE + 0 * x

def simulate(inputs, rng):
    return kernel(inputs["service"].next())
"""


def test_numbas_cache_gives_no_old_value_and_the_users_own_is_left_alone(analyze, write):
    write("model.py", COMPILED)
    write("settings.py", "SCALE = 1.0\n")
    subprocess.run([sys.executable, "-c", "import model; model.kernel(1.0)"], check=True)
    cached = {path: path.read_bytes() for path in Path("__pycache__").glob("*.nb?")}
    assert cached
    assert [answer(write("settings.py", f"SCALE = {scale}.0\n") and analyze()) for scale in (1, 2)] == [1, 2]
    assert {path: path.read_bytes() for path in Path("__pycache__").glob("*.nb?")} == cached


def test_the_caller_gets_its_folder_and_its_path_back(analyze, write):
    before = Path.cwd(), sys.argv[:]
    write("project/model.py", returning("len(sys.argv)", "import os, sys\nos.chdir('/')\nsys.path.insert(0, 'odd')"))
    assert answer(analyze(None, write("project/study.yaml", STUDY.format("model.py:simulate")))) == 1
    assert (Path.cwd(), sys.argv) == before and "odd" not in sys.path


SHIPPED = """
import importlib, subprocess
from pathlib import Path

AT_IMPORT = float(Path(__file__).with_name("at_import.txt").read_text())

def simulate(inputs, rng, policy="fifo"):
    rare = float(Path("rare.txt").read_text()) if rng.random() < 0.1 else 0
    program = float(subprocess.check_output(["./pro" + "gram"]))
    return AT_IMPORT + importlib.import_module(policy).SCALE + program + rare
"""


def test_small_files_travel_to_a_machine_that_lacks_the_project(write, tmp_path):
    files = {"at_import.txt": "1", "fifo.py": "SCALE = 20", "data/unseen.txt": "300", "rare.txt": "4000"}
    for name, text in (files | {"model.py": SHIPPED, "program": "#!/bin/sh\ncat data/*"}).items():
        aged(write(f"project/{name}", text)).chmod(0o755)
    file = write("project/study.yaml", STUDY.format("model.py:simulate") + "depends: [data]\n")
    sent = cloudpickle.dumps(shipping.packed(prepare(compose([file], {})[0], "analyze"), set()))
    shutil.rmtree(tmp_path / "project")
    study = pickle.loads(sent)
    run, batch = replicate.Runner(study.model, ["service"]), replicate.typical(study, 40)
    made = [run(batch.part(i, i + 1)) for i in range(40)]
    assert {one.y.item() for one in made} == {321, 4321}
    assert str(tmp_path / "project/rare.txt") in {fact.name for one in made for fact in one.facts}


def test_a_node_must_have_the_files_that_are_too_large_to_send(write, monkeypatch):
    monkeypatch.setattr("pipeline.code.bundle.LARGEST_FILE", 5)
    small, large = write("small.txt", "1"), write("large.txt", "1234567")
    bundle = Bundle.of({str(small), str(large)}, set(), ["pytest"])
    bundle.check()
    assert list(bundle.files) == [str(small)]
    large.unlink()
    with pytest.raises(macrorep.BadInput, match=r"large\.txt, which is too large to send"):
        bundle.check()
