"""What a worker does with a task."""

import pickle
from typing import Any, NamedTuple

import pyarrow as pa

from pipeline.executors import Function, Workspace
from pipeline.executors.cores import one_thread
from sim.errors import BadInput, Stopped

_MOST_KEPT = 3
_workspaces: dict[str, Workspace] = {}


class Unfit(NamedTuple):
    """In place of the result of a task that this node cannot do."""

    reason: str


def call(function: Function, workspace: Workspace, argument: Any) -> Any:
    """The task's result. An error that is a message to the user is returned, as it ends that study alone."""
    try:
        with one_thread():
            return function(workspace, argument)
    except (BadInput, Stopped) as error:
        return error


def _fault(workspace: Workspace) -> Unfit | None:
    try:
        workspace.check_node()
    except (BadInput, Stopped) as error:
        return Unfit(str(error))
    return None


def serve(token: str, pickled_workspace: bytes, pickled_call: bytes, on_cluster: bool) -> Any:
    """The result of a task from another process. A cluster's worker checks itself before a study's first task."""
    pa.set_cpu_count(1)
    workspace = _workspaces.pop(token, None)
    if workspace is None:
        try:
            workspace = pickle.loads(pickled_workspace)
        except Exception as error:
            problem = f"cannot load the study ({error!r}); install there what the model needs"
            return Unfit(f"it {problem}") if on_cluster else BadInput(f"a worker {problem}")
        if on_cluster and (fault := _fault(workspace)):
            workspace.close()
            return fault
    _workspaces[token] = workspace
    if len(_workspaces) > _MOST_KEPT:
        _workspaces.pop(next(iter(_workspaces))).close()
    function, argument = pickle.loads(pickled_call)
    result = call(function, workspace, argument)
    if on_cluster and isinstance(result, BadInput | Stopped):
        # The node may have lost the store since it was checked.
        return _fault(workspace) or result
    return result
