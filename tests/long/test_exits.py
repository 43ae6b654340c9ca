"""A script that reads a result and then ends must end cleanly. Arrow's threads can abort Python as it exits."""

import itertools
import subprocess
import sys
from pathlib import Path

import macrorep

STORED = Path(__file__).parents[1] / "formats/1"
SCRIPTS = 200


def test_short_scripts_that_read_a_result_exit_0():
    attributes = [name for name in dir(macrorep.Result) if not name.startswith("_")]
    folders = ["analyze", "sweep", "project/outputs/half-d0c241869e"]
    cases = itertools.cycle(itertools.product(attributes, folders))
    failed = []
    for attribute, folder in itertools.islice(cases, SCRIPTS):
        script = f"import macrorep; macrorep.load({str(STORED / folder)!r}).{attribute}"
        ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
        if ended.returncode:
            failed.append((attribute, folder, ended.returncode, ended.stderr))
    print(f"{SCRIPTS - len(failed)} of {SCRIPTS} scripts exited 0")
    assert failed == []
