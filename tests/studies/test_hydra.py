"""Hydra's habits: defaults lists, its flags and folders, and its grammar for sweeps."""

from datetime import date
from pathlib import Path

import pytest
import yaml
from omegaconf import OmegaConf

from macrorep import load, run
from pipeline.config.compose import choices, compose
from pipeline.store.folder import Folder

QUICK = ["executor=serial", "macroreps=1", "methods=[classical]"]


def swept(*words):
    return [job.swept for job in compose(words, {}, multirun=True)]


@pytest.fixture
def conf(write):
    write(
        "conf/base.yaml", "model: linear\nseed: 4\nreps: 3\ninputs: {x: {family: normal, mean: '${size.mean}', sd: 1}}"
    )
    write("conf/size/small.yaml", "mean: 1")
    write("conf/size/large.yaml", "mean: 100")
    write("conf/experiment/mine.yaml", "# @package _global_\ndefaults: [{override /size: large}]\ndraws: 7")
    defaults = "[base, {size: small}, {executor: serial}, {override hydra/job_logging: disabled}, _self_]"
    return write("conf/config.yaml", f"defaults: {defaults}\nseed: 5")


def test_a_defaults_list_composes_files_and_groups(conf):
    def config(*words):
        return compose([conf, *words], {})[0].config

    assert (config().seed, config().reps, config().executor.name) == (5, 3, "serial")
    assert [config(*words).inputs["x"]["mean"] for words in ([], ["size=large"], ["size.mean=3"])] == [1, 100, 3]
    assert (config("+experiment=mine").draws, config("+experiment=mine").inputs["x"]["mean"]) == (7, 100)
    jobs = compose([conf, "size=glob(*)"], {}, multirun=True)
    assert [(job.swept["size"], job.config.inputs["x"]["mean"]) for job in jobs] == [("large", 100), ("small", 1)]


def test_a_defaults_list_can_name_a_shipped_experiment(write):
    own = compose([write("own.yaml", "defaults:\n- experiment: mm1\n- _self_\nphi: 30")], {})[0]
    assert own.config == compose(["experiment=mm1", "phi=30", "name=own"], {})[0].config


def test_config_dir_and_config_name_choose_the_study_file(conf, command):
    shown = command("run", conf, "size=large", "--cfg", "job").out
    assert yaml.safe_load(shown)["size"] == {"mean": 100}
    for flags in (["--config-dir", "conf", "--config-name", "config"], ["-cd", "conf"], ["-cn", "conf/config.yaml"]):
        assert command("run", *flags, "size=large", "--cfg", "job", "--resolve").out == shown


@pytest.mark.parametrize(
    ("word", "values"),
    [
        ("params.c=Bonn,Köln", ["Bonn", "Köln"]),
        ("params.c=choice(Köln,東京)", ["Köln", "東京"]),
        ("params.c=[Bonn,Köln],[Ulm]", [["Bonn", "Köln"], ["Ulm"]]),
        ("params.c=Wait (min),a#1,'x,y',2,O'Neil", ["Wait (min)", "a#1", "x,y", 2, "O'Neil"]),
        ("params.c=exp(1),exp(2)", ["exp(1)", "exp(2)"]),
        ("params.c=range(1,4)", [1, 2, 3]),
        ("sweep={params.c: 'range(0,6,2)'}", [0, 2, 4]),
    ],
)
def test_the_values_of_a_sweep(study, word, values):
    assert [point["params.c"] for point in swept(study, word)] == values


def test_glob_sweeps_the_shipped_experiments():
    found = swept("experiment=glob(*,exclude=[testbed,edf*,wabr*,lack*])", "~sweep")
    expected = [name for name in choices("experiment") if name.startswith(("latin", "mm1", "network"))]
    assert [point["experiment"] for point in found] == expected


def test_a_files_sweep_takes_hydras_grammar_and_can_be_removed(study):
    plain = study.read_text()
    study.write_text(plain + "sweep:\n  seed: range(0,2)\n  reps: 2,3\n")
    assert len(compose([study], {})) == 4
    assert swept(study, "~sweep") == [{}]
    assert swept(study, "~sweep.reps") == [{"seed": 0}, {"seed": 1}]
    study.write_text(plain + "hydra:\n  mode: MULTIRUN\n  sweeper:\n    params:\n      params.scale: 1,2\n")
    assert [job.swept for job in compose([study, "seed=3,4"], {})][1] == {"params.scale": 2, "seed": 3}


def test_out_is_filled_in_before_it_is_joined_and_stays_as_typed(study, write, monkeypatch, tmp_path):
    def out(*words):
        return compose(words, {})[0].config.out

    monkeypatch.setenv("SCRATCH", str(tmp_path / "scratch"))
    assert out(write("a/s.yaml", "model: queue\nout: ${oc.env:SCRATCH}/res")) == str(tmp_path / "scratch/res")
    assert out(write("a/s.yaml", "model: queue\nout: 2024_01_05")) == str(tmp_path / "a/2024_01_05")
    for typed in ("2024_01_05", "1.10", "007", "s3://res/run#1", "Köln"):
        assert out("a/s.yaml", f"out={typed}") == typed
    assert out("a/s.yaml", "hydra.run.dir=r/${now:%Y}") == f"r/{date.today().year}"
    assert out("a/s.yaml", "out=null") is None
    monkeypatch.setattr("pipeline.store.folder._filesystem", lambda _: None)
    assert str(Folder.at("s3://res/run#1")) == "s3://res/run#1"


def test_each_job_goes_to_its_own_out(study, command):
    ended = command("run", "-m", study, *QUICK, "seed=1,2", "out=res/s${seed}")
    sweep = load(ended.out.split("Results: ")[1].strip())
    assert [job.folder for job in sweep.jobs] == [str(Path(f"res/s{seed}").resolve()) for seed in (1, 2)]
    assert Path(sweep.folder).parent.name == "res"


def test_hydras_folders_are_the_results(study, command):
    study.write_text(study.read_text() + "hydra:\n  run: {dir: one}\n  sweep: {dir: many, subdir: '${hydra.job.num}'}")
    assert run(study, *QUICK).folder == str(Path("one").resolve())
    assert command("run", "-m", study, *QUICK, "seed=0,1").status == 0
    assert [Path(job.folder).name for job in load("many").jobs] == ["0", "1"]
    assert load("many/0").runs.equals(load("one").runs)


def test_a_dictconfig_is_a_study(study):
    keys = yaml.safe_load(study.read_text())
    whole = OmegaConf.create(keys | {"k": 2, "params": {"scale": "${k}"}})
    application = OmegaConf.create({"k": 3, "study": keys | {"params": {"scale": "${k}"}}})
    expected = run(study, *QUICK, "params.scale=3", out="plain").runs
    assert run(whole, *QUICK, "k=3", out="whole").runs.equals(expected)
    assert run(application.study, *QUICK, out="part").runs.equals(expected)
    assert (
        compose([study], {"methods": whole.methods, "inputs": whole.inputs})[0].config == compose([study], {})[0].config
    )


ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12))
REFERENCES = "a0: x\nname: ${a12}\n" + "".join(f"a{i + 1}: {f'${{a{i}}}' * 9}\n" for i in range(12))
FILES = {
    "loop": "params: &a {x: *a}",
    "aliases": ALIASES,
    "references": REFERENCES,
    "deep": "params: " + "[" * 50_000,
    "large": "# padding\n" * 500_000,
    "includes": "defaults: [aliases]",
    "circle": "defaults: [circle]",
    "absent": "defaults: [{size: huge}]",
    "launcher": "defaults: [{override hydra/launcher: submitit_slurm}]",
    "entry": "defaults: [3]",
    "unset": "model: queue\nseed: ???",
}


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("study.yaml -m seed=rnage(1,4)", "did you mean range?"),
        ("study.yaml -m seed=range(0,1,0)", "never reaches its stop"),
        ("study.yaml -m seed=range(0,1000000)", "limit is 100,000"),
        ("study.yaml -m seed=shuffle(range(0,1000000000))", "limit is 100,000"),
        ("study.yaml -m seed=range(0,1000) reps=range(1,1000)", "limit is 100,000"),
        ("study.yaml -m seed=glob(*)", "config group"),
        ("study.yaml draws=1e9", "draws times reps asks for 3,000,000,000 runs"),
        ("study.yaml budget=1000000000", "budget asks for"),
        ("study.yaml method.bayes.draws=1000000000", "method.bayes asks for"),
        ("study.yaml inputs.x.n=1e9", "lower inputs.x.n"),
        ("study.yaml params.a=" + "[" * 2000, "nested more than"),
        ("study.yaml -m hydra/launcher=joblib", "executor.address"),
        ("study.yaml hydra.launcher.n_jobs=4", "executor.cpus"),
        ("study.yaml hydra.job.chdir=true", "workdir"),
        ("study.yaml hydra.run.dir=a out=b", "remove one"),
        ("study.yaml --info", "--cfg job"),
        ("study.yaml --resolve", "--cfg job"),
        ("study.yaml -cd nowhere", "no config folder nowhere"),
        ("conf/config.yaml size=larg", "did you mean large?"),
        ("loop.yaml", "contains itself"),
        ("aliases.yaml", "limit of 100,000 values"),
        ("references.yaml", "references expand"),
        ("deep.yaml", "nest"),
        ("large.yaml", "limit of 4,000,000 bytes"),
        ("includes.yaml", "aliases.yaml, line"),
        ("circle.yaml", "circle"),
        ("absent.yaml", "no size/huge.yaml"),
        ("launcher.yaml", "executor.address"),
        ("entry.yaml", "defaults"),
        ("unset.yaml", "seed"),
    ],
    ids=lambda value: value[:40],
)
def test_a_refusal_is_one_line(study, conf, write, command, words, said):
    for name in {words.removesuffix(".yaml"), "aliases"} & FILES.keys():
        write(f"{name}.yaml", FILES[name])
    ended = command("run", *words.split())
    assert (ended.status, ended.err.count("\n")) == (2, 1), ended.err
    assert said in ended.err
    assert not Path("outputs").exists()
