"""Runs tasks on Ray. Ray is imported only when there is work, since that takes a second."""

import os
import pickle
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib.metadata import version
from typing import Any

import cloudpickle

from pipeline.config import CONF
from pipeline.config.schema import ExecutorConfig
from pipeline.executors import Function, Lost, Workspace, ray_session, worker
from sim.errors import BadInput, Stopped

_WAIT_SECONDS = 0.5
_RECOUNT_SECONDS = 5.0


def _entry(home: str | None) -> Callable[..., Any]:
    """The function that Ray calls. It is made here so that it travels by value, before macrorep is imported."""
    root = str(CONF.parent)

    def task(*arguments: Any) -> Any:
        import importlib
        import os
        import sys
        from importlib.machinery import PathFinder

        if "pipeline.executors.worker" not in sys.modules:
            # Ray puts the driver's folders first, where the user's own sim.py or queue.py would hide another.
            core = sys.modules["ray._private.worker"].global_worker.core_worker
            theirs = core.get_job_config().py_driver_sys_path
            sys.path[:] = [entry for entry in sys.path if entry not in theirs] + list(theirs)
            for name in ("macrorep", "sim", "pipeline"):
                if spec := PathFinder.find_spec(name, [root]):
                    sys.modules[name] = importlib.util.module_from_spec(spec)
                    spec.loader.exec_module(sys.modules[name])  # type: ignore[union-attr]
            if home:
                os.environ["HOME"] = home
        try:
            serve = importlib.import_module("pipeline.executors.worker").serve
        except ImportError as error:
            return f"a worker cannot import macrorep ({error}); install it on every node"
        return serve(*arguments)

    return task


class RayExecutor:
    """Lost tasks are not retried by Ray, since they may have stored part of their work."""

    def __init__(self, config: ExecutorConfig) -> None:
        self._config, self._exit = config, ExitStack()
        self._sent: dict[str, Any] = {}
        self.started, self.slots, self._own, self._counted = False, 1, False, 0.0
        self._callers = ray_session.running()

    @property
    def capacity(self) -> int:
        # One task waits behind each that runs, unless cpus is to hold back a cluster that has more.
        return self.slots if self._config.cpus and not self._own else 2 * self.slots

    def _count(self) -> None:
        available = max(int(self._ray.cluster_resources().get("CPU", 0)), 1)
        self.slots, self._counted = min(self._config.cpus or available, available), time.monotonic()

    def start(self, workspace: Workspace) -> None:
        home = os.environ.get("HOME")
        self._ray, self._own = self._exit.enter_context(ray_session.connected(self._config))
        from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

        self._remote = self._ray.remote(max_retries=0, num_cpus=1)(_entry(home if self._own else None))
        self.started = True
        self._count()
        call = pickle.dumps((worker.probe, version("macrorep")))
        nodes = [node["NodeID"] for node in self._ray.nodes() if node["Alive"] and node["Resources"].get("CPU")]
        # On its own Ray, a probe for each slot has the workers do their imports side by side.
        probes = [
            self._remote.options(scheduling_strategy=NodeAffinitySchedulingStrategy(node, soft=False)).remote(
                workspace.token, self._send(workspace), call
            )
            for node in nodes * (self.slots if self._own else 1)
        ]
        while probes:
            ended = [handle for handle, _ in self.wait(probes)]
            probes = [handle for handle in probes if handle not in ended]

    def _send(self, workspace: Workspace) -> Any:
        if workspace.token not in self._sent:
            self._sent[workspace.token] = self._ray.put(cloudpickle.dumps(workspace))
        return self._sent[workspace.token]

    def submit(self, function: Function, workspace: Workspace, argument: Any) -> Any:
        return self._remote.remote(workspace.token, self._send(workspace), pickle.dumps((function, argument)))

    def _result(self, handle: Any) -> Any:
        errors = self._ray.exceptions
        try:
            result = self._ray.get(handle)
        except errors.RayTaskError:
            raise
        except errors.RayError as error:
            if isinstance(error, errors.ObjectLostError):
                self._sent.clear()
            return Lost(type(error).__name__, isinstance(error, errors.WorkerCrashedError))
        if isinstance(result, str | BadInput | Stopped):
            raise BadInput(result) if isinstance(result, str) else result
        return result

    def wait(self, handles: list[Any]) -> list[tuple[Any, Any]]:
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            self._count()
        if not self._ray.wait(handles, timeout=_WAIT_SECONDS)[0]:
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
        self._exit.close()
