"""Runs each task in this process, for debugging."""

from functools import partial
from typing import Any

from pipeline.executors import Function, Workspace


class SerialExecutor:
    started = True
    slots = capacity = 1

    def start(self, workspace: Workspace) -> None:
        """It is always ready."""

    def submit(self, function: Function, workspace: Workspace, argument: Any) -> Any:
        return partial(function, workspace, argument)

    def wait(self, handles: list[Any]) -> list[tuple[Any, Any]]:
        return [(handle, handle()) for handle in handles]

    def cancel(self, handles: list[Any]) -> None:
        """A task runs only while it is waited for."""

    def forget(self, workspace: Workspace) -> None:
        """It keeps nothing."""

    def close(self) -> None:
        """It holds nothing."""
