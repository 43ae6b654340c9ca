"""Whole commands beside those of the first release, whose code is taken from git."""

import io
import os
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.commands import CLINIC, ROOT, command, ratio

COMMIT = os.environ.get("BASELINE", "b0eabb6")

_ROUNDS = 5
_WARM_UP = ("macroreps=1", "draws=4", "reps=4", "truth=none")


@contextmanager
def checkout() -> Iterator[Path]:
    """A folder with the baseline's code."""
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def small() -> None:
    """The README's example. The first round fills the caches of compiled code, and does not count."""
    with checkout() as old:
        contenders = [(ROOT, []), (ROOT, ["executor=serial"]), (old, [])]
        rounds = [
            [command("analyze", CLINIC, *keys, source=source).seconds for source, keys in contenders]
            for _ in range(1 + _ROUNDS)
        ]
    default, serial, before = map(list, zip(*rounds[1:], strict=True))
    ratio("clinic, default / serial", default, serial, "1.15 or less")
    ratio("clinic, default / the baseline's default", default, before, "0.4 or less")


def _on_one_core(experiment: str, target: str, *keys: str) -> None:
    words = ("run", f"experiment={experiment}", "executor.cpus=1")
    with checkout() as old:
        for source in (old, ROOT):
            command(*words, *_WARM_UP, source=source)
        before, now = (command(*words, *keys, source=source).seconds for source in (old, ROOT))
    ratio(f"{experiment} on one core, the baseline / now", [before], [now], target)


def mm1() -> None:
    _on_one_core("mm1", "2 or more")


def network() -> None:
    """At a tenth of the published size."""
    _on_one_core("network_bma", "1.4 or more", "macroreps=20")


def papers() -> None:
    """This takes about an hour on 2 cores."""
    with checkout() as old:
        before, now = (command("reproduce", "scale=paper", source=source).seconds for source in (old, ROOT))
    ratio("reproduce scale=paper, now / the baseline", [now], [before], "0.6 or less")
