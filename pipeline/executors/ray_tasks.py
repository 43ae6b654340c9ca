"""Runs tasks on Ray. Ray is imported only when there is work, since that takes a second."""

import os
import pickle
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any

import cloudpickle

from pipeline.config import CONF
from pipeline.config.schema import ExecutorConfig
from pipeline.executors import Executor, Function, Lost, Workspace, cores, entry, ray_session
from pipeline.executors.nodes import Nodes
from sim.errors import Stopped

_WAIT_SECONDS = 0.5
_LOOK_SECONDS = 1.0
_BUSY_SECONDS = 5.0


def _by_value(task: entry.Entry) -> Callable[..., Any]:
    """`task` as a function that a node can load with no macrorep."""
    cloudpickle.register_pickle_by_value(entry)
    try:
        pickled = cloudpickle.dumps(task)
    finally:
        cloudpickle.unregister_pickle_by_value(entry)
    loaded: list[entry.Entry] = []

    def macrorep_task(*request: Any) -> Any:
        if not loaded:
            loaded.append(pickle.loads(pickled))
        return loaded[0](*request)

    return macrorep_task


class RayExecutor(Executor):
    """Lost tasks are not retried by Ray, since they may have stored part of their work.

    Each worker of a cluster checks itself before its first task, and hands the task back if its node is unfit. So a
    node that joins late is checked like any other, and nothing waits for a node that is busy.
    """

    def __init__(self, config: ExecutorConfig) -> None:
        super().__init__()
        self._config, self._exit = config, ExitStack()
        # The first task is sized before Ray has started, and must know that its runs can be shared.
        self.slots = config.cpus or cores.available()
        self._sent: dict[str, Any] = {}
        self._ray: Any = None
        self._private = False
        self._callers = ray_session.running()
        self._first_cpu: Any = None
        self._ran_on: dict[Any, tuple[str, str]] = {}

    @property
    def capacity(self) -> int:
        # One task waits behind each that runs, unless cpus is to hold back a cluster that has more.
        return self.slots if self._config.cpus and not self._private else 2 * self.slots

    def start(self) -> None:
        home = os.environ.get("HOME")
        self._ray, self._private = self._exit.enter_context(ray_session.connected(self._config))
        expected = None if self._private else entry.installation(CONF.parent)
        task = entry.Entry(str(CONF.parent), expected, home if self._private else None)
        self._remote = self._ray.remote(max_retries=0, num_cpus=1)(_by_value(task))
        self._nodes = Nodes(self._ray, self.notices)
        self._started = time.monotonic()
        if not self._private:
            self._first_cpu = self._ray.remote(max_retries=0, num_cpus=1)(lambda: None).remote()
            self._ask_autoscaler()
        self._look()

    def _ask_autoscaler(self) -> None:
        if self._config.cpus:
            from ray.autoscaler.sdk import request_resources

            request_resources(num_cpus=self._config.cpus)
            self._exit.callback(lambda: self._nodes.head_answers() and request_resources(num_cpus=0))

    def _look(self) -> None:
        self._nodes.look()
        self._looked, cpus = time.monotonic(), self._nodes.cpus
        self.slots = max(min(self._config.cpus or cpus, cpus), 1)
        if self._first_cpu and self._looked - self._started > _BUSY_SECONDS:
            if cpus and not self._ray.wait([self._first_cpu], timeout=0)[0]:
                self.notices.append(f"Waiting for CPUs: the cluster's {cpus:,} are busy with other work.")
            self._first_cpu = None

    def _send(self, workspace: Workspace) -> Any:
        if workspace.token not in self._sent:
            sent = workspace if self._private else workspace.for_cluster()
            self._sent[workspace.token] = self._ray.put(cloudpickle.dumps(sent))
        return self._sent[workspace.token]

    def submit(self, function: Function, workspace: Workspace, argument: Any) -> Any:
        if self._ray is None:
            self.start()
        selector = self._nodes.selector
        remote = self._remote.options(label_selector=selector) if selector else self._remote
        return remote.remote(workspace.token, self._send(workspace), pickle.dumps((function, argument)))

    def _result(self, handle: Any) -> Any:
        errors = self._ray.exceptions
        try:
            node, host, fault, result = self._ray.get(handle)
        except errors.RayTaskError:
            raise
        except errors.RayError as error:
            if isinstance(error, errors.ObjectLostError):
                self._sent.clear()
            return Lost(type(error).__name__, crashed=isinstance(error, errors.WorkerCrashedError))
        if fault is None:
            self._ran_on[handle] = node, host
            self._nodes.have_worked |= not isinstance(result, Exception)
            return result
        if self._private:
            raise Stopped(f"a worker of Ray cannot start: {fault}")
        self._nodes.leave_out(node, host, fault)
        return Lost(fault, begun=False)

    def leave_out(self, handle: Any, fault: str) -> None:
        self._nodes.leave_out(*self._ran_on[handle], fault)

    def wait(self, handles: list[Any], patient: bool = True) -> list[tuple[Any, Any]]:
        self._ran_on.clear()
        if time.monotonic() - self._looked > _LOOK_SECONDS:
            self._look()
        if not self._ray.wait(handles, timeout=_WAIT_SECONDS if patient else 0)[0]:
            return []
        ended = self._ray.wait(handles, num_returns=len(handles), timeout=0)[0]
        return [(handle, self._result(handle)) for handle in ended]

    def cancel(self, handles: list[Any]) -> None:
        """Closing a connection ends its tasks, so only those on the caller's Ray need this.

        Ray aborts the driver if a task ends just as it is cancelled, and Ctrl-C ends local ones at once, so wait first.
        """
        if not (handles and self._callers):
            return
        for handle in self._ray.wait(handles, num_returns=len(handles), timeout=_WAIT_SECONDS)[1]:
            with suppress(self._ray.exceptions.RayError):
                self._ray.cancel(handle, force=True)

    def forget(self, workspace: Workspace) -> None:
        self._sent.pop(workspace.token, None)

    def close(self) -> None:
        self._sent.clear()
        self._ran_on.clear()
        self._first_cpu = None
        self._exit.close()
