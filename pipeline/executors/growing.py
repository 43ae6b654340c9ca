"""The default executor: work starts at once on two cores, and Ray takes the others when that is worth its start."""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from pipeline.config.schema import ExecutorConfig
from pipeline.executors import Executor, Function, Lost, Workspace, cores
from pipeline.executors.local import LocalExecutor
from pipeline.executors.ray_tasks import RayExecutor
from sim.errors import Stopped

RAY_START_SECONDS = 5.0
"""About what it takes until a new Ray's workers are at work."""

_FIRST_CORES = 2
"""These do without Ray, whose start would cost a tenth of what two cores do in a minute."""


class GrowingExecutor(Executor):
    """A thread starts Ray while the work goes on. It lives until the end, as Ray's processes die with it."""

    def __init__(self, config: ExecutorConfig) -> None:
        super().__init__()
        self._cores = config.cpus or cores.available()
        self._local = LocalExecutor(min(self._cores, _FIRST_CORES))
        self.slots = self._local.slots
        self._ray = RayExecutor(replace(config, cpus=max(self._cores - self.slots, 1)))
        self._ray_thread = ThreadPoolExecutor(1)
        self._ray_start: Future[None] | None = None
        self._here: list[Any] = []
        self._on_ray: list[Any] = []

    @property
    def capacity(self) -> int:
        return self._local.slots + (self._ray.capacity if self.slots > self._local.slots else 0)

    def expect(self, seconds: float) -> None:
        if self._ray_start is None:
            if seconds / self.slots - seconds / self._cores > RAY_START_SECONDS:
                self._ray_start = self._ray_thread.submit(self._ray.start)
        elif self._ray_start.done() and self.slots < self._cores:
            try:
                self._ray_start.result()
                self.slots = self._cores
            except Stopped as error:
                self._do_without_ray(error)

    def _do_without_ray(self, error: Stopped) -> None:
        self.notices.append(f"Going on with {self._local.slots} cores, as {error}")
        self.slots = self._cores = self._local.slots

    def submit(self, function: Function, workspace: Workspace, argument: Any) -> Any:
        has_room = len(self._here) < self._local.slots
        executor, handles = (self._local, self._here) if has_room else (self._ray, self._on_ray)
        handles.append(executor.submit(function, workspace, argument))
        return handles[-1]

    def _from_ray(self) -> list[tuple[Any, Any]]:
        try:
            return self._ray.wait(self._on_ray, patient=not self._here)
        except Stopped as error:
            self._do_without_ray(error)
            self._ray_thread.submit(self._ray.close).result()
            return [(handle, Lost(str(error))) for handle in self._on_ray]

    def wait(self, handles: list[Any]) -> list[tuple[Any, Any]]:
        ended = self._local.wait(self._here) if self._here else []
        if self._on_ray:
            ended += self._from_ray()
        over = {handle for handle, _ in ended}
        self._here = [handle for handle in self._here if handle not in over]
        self._on_ray = [handle for handle in self._on_ray if handle not in over]
        return ended

    def cancel(self, handles: list[Any]) -> None:
        self._local.cancel(self._here)
        self._here, self._on_ray = [], []

    def forget(self, workspace: Workspace) -> None:
        self._local.forget(workspace)
        self._ray.forget(workspace)

    def close(self) -> None:
        self._local.close()
        with self._ray_thread:
            if self._ray_start:
                self._ray_thread.submit(self._ray.close).result()
