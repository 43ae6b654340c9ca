"""Runs one task at a time in a child process."""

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


class LocalExecutor(Executor):
    """A thread waits for the child's reply, so that the driver is free meanwhile."""

    def __init__(self) -> None:
        super().__init__()
        self._child: Child | None = None
        self._asker = ThreadPoolExecutor(1)
        self._pickled: dict[str, bytes] = {}

    def submit(self, function: Function, workspace: Workspace, argument: Any) -> Future[Any]:
        if self._child is None or not self._child.alive:
            first = self._child is None
            self._end_child()
            # A copy of the driver would share its connections to an object store. And if a copy has died, being one
            # may be the cause.
            self._child = Child(fork=first and can_fork() and not workspace.folder.bucket)
        if workspace.token not in self._pickled:
            self._pickled[workspace.token] = cloudpickle.dumps(workspace)
        call = pickle.dumps((function, argument))
        return self._asker.submit(_answer, self._child, workspace.token, self._pickled[workspace.token], call)

    def wait(self, handles: list[Any]) -> list[tuple[Any, Any]]:
        ended = futures.wait(handles, _WAIT_SECONDS, futures.FIRST_COMPLETED).done
        return [(handle, handle.result()) for handle in handles if handle in ended]

    def forget(self, workspace: Workspace) -> None:
        self._pickled.pop(workspace.token, None)

    def _end_child(self) -> None:
        if self._child:
            self._child.kill()
            self._asker.submit(self._child.close)

    def cancel(self, handles: list[Any]) -> None:
        if handles:
            self._end_child()

    def close(self) -> None:
        self._end_child()
        self._asker.shutdown()
