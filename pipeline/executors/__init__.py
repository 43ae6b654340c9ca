"""Where tasks run. A task is a function of a workspace and one argument."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from pipeline.config.schema import ExecutorConfig


class Workspace(Protocol):
    """What the tasks of one study share. It is sent once, and a worker keeps it between tasks."""

    token: str

    def check_node(self) -> None:
        """Raise unless this process can take part."""

    def close(self) -> None: ...


Function = Callable[[Any, Any], Any]


class Lost(NamedTuple):
    """In place of the result of a task that never reported. `crashed` says that its own process died."""

    reason: str
    crashed: bool


class Executor(Protocol):
    started: bool
    slots: int
    """How many tasks run at a time."""

    @property
    def capacity(self) -> int:
        """How many tasks may be in flight."""

    def start(self, workspace: Workspace) -> None:
        """Get ready, and make sure that the workers can reach the folder of `workspace`."""

    def submit(self, function: Function, workspace: Workspace, argument: Any) -> Any:
        """A handle on the task."""

    def wait(self, handles: list[Any]) -> list[tuple[Any, Any]]:
        """The tasks that end within a short time, each with its result or `Lost`. Raises what a task raised."""

    def cancel(self, handles: list[Any]) -> None: ...

    def forget(self, workspace: Workspace) -> None:
        """No more tasks will use `workspace`."""

    def close(self) -> None: ...


def make(config: ExecutorConfig) -> Executor:
    from pipeline.executors.ray_tasks import RayExecutor
    from pipeline.executors.serial import SerialExecutor

    return RayExecutor(config) if config.name == "ray" else SerialExecutor()
