"""Tells a node's fault from the model's, before a failed run on a cluster is recorded.

A run is fixed by its keys, so a fault of the model repeats on any machine. The first failure of each kind is therefore
repeated on its node and then beside the driver. If it fails only on the node, the node is at fault.
"""

import pickle
import re
from collections.abc import Callable, Collection
from contextlib import closing
from dataclasses import replace

import cloudpickle

from pipeline.engine.workspace import Workspace
from pipeline.stages import replicate
from pipeline.stages.replicate import Batch, Failed, Made
from pipeline.study.study import Study
from sim.errors import Stopped

_REPEATS = 3
_OF_A_MACHINE = re.compile(r"(Import|ModuleNotFound|FileNotFound|Permission|OS|Memory|Connection\w*)Error|it killed")


class Doubt(Stopped):
    """In place of a task's result. Its arguments are a `Failed`, and the pickled run if that always fails there."""


def kind(failed: Failed) -> str:
    """The same for failures that differ only in the values that they mention."""
    if not failed.traceback:
        return re.sub(r"(?<!signal )(?<!status )\b\d[\d.]*", "", failed.error)
    where = re.search(r"line \d+\)$", failed.error)
    return f"{re.split('[: ]', failed.error)[0]} {where[0] if where else ''}"


def _afresh(study: Study, run: Batch, times: int) -> Failed | None:
    """How `run` fails in a new process, if it does so every time."""
    with closing(replicate.runner(study.model, list(study.inputs), study.config.timeout, True)) as runner:
        for _ in range(times):
            if not (failed := runner(run).failed):
                return None
    return failed[0]


def vouched(workspace: Workspace, runner: Callable[[Batch], Made], batch: Batch, known: Collection[str]) -> Made:
    """The first runs of `batch`, with no failure but of the `known` kinds. Raises `Doubt` at one that does not pass."""
    made = runner(batch)
    place = next((place for place, failed in made.failed.items() if kind(failed) not in known), None)
    if place is None:
        return made
    # A runner reports each fact once. A file that is missing may be so on this node alone.
    workspace.facts |= {fact for fact in made.facts if fact.kind != "file" or fact.value}
    if place:
        before = {i: failed for i, failed in made.failed.items() if i < place}
        rows = place - len(before)
        sums = None if made.sums is None or not rows else made.sums[:rows]
        return replace(made, count=place, y=made.y[:rows], sums=sums, failed=before, facts=set())
    run = batch.part(0, 1)
    if not (again := runner(run)).failed:
        return again
    failed = again.failed[0]
    always = _afresh(workspace.study, run, _REPEATS if failed.traceback is not None else 1)
    raise Doubt(failed, cloudpickle.dumps(run) if always else None)


def fault_of_node(study: Study, doubt: Doubt) -> str | None:
    """What is wrong with the node that had this doubt, unless the model is at fault."""
    failed, run = doubt.args
    if run is None:
        return None
    here = _afresh(study, pickle.loads(run), 1)
    if here and (kind(here) == kind(failed) or not _OF_A_MACHINE.match(failed.error)):
        return None
    return f"a run failed there, and not in that way beside this command: {failed.error}"
