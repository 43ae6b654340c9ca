"""Where tasks run. A task is a function of a workspace and one argument."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from pipeline.config.schema import ExecutorConfig
from pipeline.store.folder import Folder


class Workspace(Protocol):
    """What the tasks of one study share. It is sent once, and a worker keeps it between tasks."""

    token: str
    folder: Folder

    def check_node(self) -> None:
        """Raise unless this process can take part."""

    def for_cluster(self) -> "Workspace":
        """A copy that carries what another machine may lack."""

    def close(self) -> None: ...


Function = Callable[[Any, Any], Any]


class Lost(NamedTuple):
    """In place of the result of a task that never reported.

    `crashed` says that its own process died. A task that has not `begun` was only handed back.
    """

    reason: str
    crashed: bool = False
    begun: bool = True


class Executor:
    """Runs tasks. It acquires what it needs with the first one, so a study with nothing left to do costs nothing."""

    slots = 1
    """How many tasks run at a time."""

    def __init__(self) -> None:
        self.notices: list[str] = []
        """What the user has yet to be told."""

    @property
    def capacity(self) -> int:
        """How many tasks may be in flight."""
        return self.slots

    def submit(self, function: Function, workspace: Workspace, argument: Any) -> Any:
        """A handle on the task."""
        raise NotImplementedError

    def wait(self, handles: list[Any]) -> list[tuple[Any, Any]]:
        """The tasks that end within a short time, each with its result, `Lost`, or its `BadInput` or `Stopped`."""
        raise NotImplementedError

    def leave_out(self, handle: Any, fault: str) -> None:
        """Give no more work to the node that ran this task, which was in the latest `wait`."""

    def expect(self, seconds: float) -> None:
        """The work that is not handed out yet would take one core about this long."""

    def cancel(self, handles: list[Any]) -> None:
        """These tasks are no longer wanted."""

    def forget(self, workspace: Workspace) -> None:
        """No more tasks will use `workspace`."""

    def close(self) -> None:
        """Let go of all that it holds."""


def make(config: ExecutorConfig) -> Executor:
    """The executor that `config` names. The default is Ray at once where a Ray is named or is already running."""
    from pipeline.executors import ray_session
    from pipeline.executors.growing import GrowingExecutor
    from pipeline.executors.ray_tasks import RayExecutor
    from pipeline.executors.serial import SerialExecutor

    if config.name == "serial":
        return SerialExecutor()
    if config.name == "ray" or config.address or ray_session.running():
        return RayExecutor(config)
    return GrowingExecutor(config)
