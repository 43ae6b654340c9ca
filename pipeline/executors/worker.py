"""What a Ray worker does with a task."""

import pickle
from importlib.metadata import version
from typing import Any

import pyarrow as pa

from pipeline.executors import Workspace
from sim.errors import BadInput, Stopped

_MOST_KEPT = 3
_workspaces: dict[str, Workspace] = {}


def serve(token: str, workspace: bytes, call: bytes) -> Any:
    """The call's result. An error that is a message to the user is returned too, since Ray would wrap it."""
    pa.set_cpu_count(1)
    try:
        _workspaces[token] = _workspaces.pop(token) if token in _workspaces else pickle.loads(workspace)
        if len(_workspaces) > _MOST_KEPT:
            _workspaces.pop(next(iter(_workspaces))).close()
        function, argument = pickle.loads(call)
        return function(_workspaces[token], argument)
    except (BadInput, Stopped) as error:
        return error


def probe(workspace: Workspace, driver_version: str) -> None:
    """Make sure that this worker can take part."""
    if (own := version("macrorep")) != driver_version:
        raise BadInput(f"a worker has macrorep {own} and this command has {driver_version}; install one on all nodes")
    try:
        workspace.check_node()
    except Stopped as error:
        raise BadInput(str(error)) from None
