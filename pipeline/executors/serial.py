"""Runs each task in this process, for debugging."""

from functools import partial
from typing import Any

from pipeline.executors import Executor, Function, Workspace, worker


class SerialExecutor(Executor):
    """A task runs while it is waited for."""

    def submit(self, function: Function, workspace: Workspace, argument: Any) -> Any:
        return partial(worker.call, function, workspace, argument)

    def wait(self, handles: list[Any]) -> list[tuple[Any, Any]]:
        return [(handle, handle()) for handle in handles]
