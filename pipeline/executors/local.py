"""Runs tasks in child processes, one at a time in each."""

import pickle
from concurrent import futures
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import cloudpickle

from pipeline.executors import Executor, Function, Lost, Workspace
from pipeline.executors.child import Child, Raised, can_fork

_WAIT_SECONDS = 0.1


def _answer(child: Child, token: str, workspace: bytes, call: bytes) -> Any:
    try:
        reply = child.ask(token, workspace, call)
    except EOFError:
        child.kill()
        return Lost("the worker's process died", crashed=True)
    if isinstance(reply, Raised):
        raise RuntimeError(f"a task failed in the worker's process:\n{reply.traceback}")
    return reply


class _Slot:
    """A child, which is started with its first task. A thread waits for its reply, so that the driver is free."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self._asker = ThreadPoolExecutor(1)
        self.task: Future[Any] | None = None

    def submit(self, workspace: Workspace, pickled_workspace: bytes, call: bytes) -> Future[Any]:
        if self._child is None or not self._child.alive:
            first = self._child is None
            self.end_child()
            # A copy of the driver would share its connections to an object store. And if a copy has died, being one
            # may be the cause.
            self._child = Child(fork=first and can_fork() and not workspace.folder.bucket)
        self.task = self._asker.submit(_answer, self._child, workspace.token, pickled_workspace, call)
        return self.task

    def end_child(self) -> None:
        if self._child:
            self._child.kill()
            self._asker.submit(self._child.close)

    def close(self) -> None:
        self.end_child()
        self._asker.shutdown()


class LocalExecutor(Executor):
    """A task goes to the first slot that is free, so a job with one task at a time keeps to one child."""

    def __init__(self, slots: int) -> None:
        super().__init__()
        self.slots = slots
        self._slots = [_Slot() for _ in range(slots)]
        self._pickled: dict[str, bytes] = {}

    def submit(self, function: Function, workspace: Workspace, argument: Any) -> Future[Any]:
        if workspace.token not in self._pickled:
            self._pickled[workspace.token] = cloudpickle.dumps(workspace)
        slot = next(slot for slot in self._slots if slot.task is None or slot.task.done())
        return slot.submit(workspace, self._pickled[workspace.token], pickle.dumps((function, argument)))

    def wait(self, handles: list[Any]) -> list[tuple[Any, Any]]:
        ended = futures.wait(handles, _WAIT_SECONDS, futures.FIRST_COMPLETED).done
        return [(handle, handle.result()) for handle in handles if handle in ended]

    def forget(self, workspace: Workspace) -> None:
        self._pickled.pop(workspace.token, None)

    def cancel(self, handles: list[Any]) -> None:
        for slot in self._slots:
            if slot.task in handles:
                slot.end_child()
                slot.task = None

    def close(self) -> None:
        for slot in self._slots:
            slot.close()
