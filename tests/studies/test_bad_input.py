import subprocess
import sys
from pathlib import Path

import pytest

MM1 = ["run", "experiment=mm1"]
MEASURED = ["analyze", "model=linear", "inputs.x={file: x.txt}"]
NETWORK = ["run", "model=network", "truth=1"]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([*MM1, "draws=0"], "draws must be greater than or equal to 2"),
        ([*MM1, "level=90"], "write level=0.9"),
        ([*MM1, "macrorep=5"], "did you mean macroreps?"),
        ([*MM1, "reps=many"], "reps must be"),
        ([*MM1, "seed=-1"], "seed must be"),
        ([*MM1, "methods=[bayse]"], "did you mean bayes?"),
        ([*MM1, "method.bayes.latn=true"], "did you mean latin?"),
        ([*MM1, "executor=rai"], "did you mean ray?"),
        ([*MM1, "executor.cpu=1"], "did you mean cpus?"),
        ([*MM1, "executor.address=nowhere"], "host:port"),
        ([*MM1, "params.server=2"], "did you mean servers?"),
        ([*MM1, "params.servers=0"], "servers"),
        ([*MM1, "phi=10,30"], "add -m"),
        ([*MM1, "phi=-1"], "inputs.interarrival.generate"),
        ([*MM1, "phi=200", "theta0=prior_mean"], "unstable"),
        ([*MM1, "truth=simulate"], "theta0=prior_mean"),
        ([*MM1, "out=x.txt"], "is a file"),
        ([*MM1, "out=gs://bucket/x"], "s3://"),
        ([*MM1, "~inputs.service"], "needs the input service"),
        (["run", "experiment=mm2"], "did you mean mm1?"),
        (["run"], "has no model"),
        (["run", "absent.yaml"], "absent.yaml"),
        (["run", "broken.yaml"], "broken.yaml, line"),
        (["run", *MEASURED[1:]], "use analyze"),
        (["analyze", "model=linear", "inputs.x={file: absent.csv}"], "absent.csv"),
        ([*MEASURED, "inputs.x.families=[gama]"], "did you mean gamma?"),
        ([*MEASURED, "inputs.x.colum=a"], "did you mean column?"),
        ([*MEASURED, "model=absent.py:simulate"], "absent.py"),
        ([*MEASURED, "model=model.py"], "model.py:function"),
        (["run", "study.yaml", "model=model.py:simulat"], "did you mean simulate?"),
        (["run", "study.yaml", "params.scal=2"], "did you mean scale?"),
        (["run", "study.yaml", "truth=null"], "set truth to"),
        (["run", "study.yaml", "inputs.x.generate={family: exponential, mean: -2}"], "inputs.x.generate"),
        ([*NETWORK, "params.routes={a: [1, 3]}"], "routes"),
        (["analyze", "model=network", "inputs.gap_1_2={family: exponential, rate: -60}"], "inputs.gap_1_2: rate"),
        (["fit", "absent.csv"], "absent.csv"),
        (["fit", "x.txt", "gap=true"], "did you mean gaps?"),
        (["status", "."], "not a result folder"),
        (["calibrate", "study.yaml"], "needs an input with data"),
        (["metamodel", "x.txt", "degre=2"], "did you mean degree?"),
        (["anlyze"], "invalid choice"),
    ],
)
def test_exits_2_with_one_line_and_simulates_nothing(command, study, write, words, said):
    write("x.txt", "1.5\n2.25\n0.7\n")
    write("broken.yaml", "model: queue\n  params: [\n")
    ended = command(*words)
    assert (ended.status, ended.out) == (2, "")
    assert said in ended.err
    assert ended.err.count("\n") == 1
    assert not list(Path().rglob("*.parquet"))


def test_neither_help_nor_a_refusal_imports_ray():
    script = """
import sys
from pipeline.cli import main
try:
    main(["--help"])
except SystemExit:
    assert "numpy" not in sys.modules
for wrong in ("draws=0", "level=90", "drawz=3", "inputs.service={file: absent.txt}"):
    assert main(["analyze", "experiment=mm1", wrong]) == 2
assert "ray" not in sys.modules
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr


def test_a_truth_that_does_not_match_the_outputs_is_refused(command, study):
    for truth, said in (("truth=2", "truth: {name: number}"), ("truth.levl=2", "outputs are level, noise")):
        ended = command("run", study, truth, "executor=serial")
        assert ended.status == 2
        assert said in ended.err


def test_a_folder_of_other_files_is_left_alone(command, study, write):
    own = write("mine/config.yaml", "precious: true\n")
    ended = command("run", study, "out=mine")
    assert ended.status == 2
    assert [path.name for path in own.parent.iterdir()] == ["config.yaml"]
    assert own.read_text() == "precious: true\n"
