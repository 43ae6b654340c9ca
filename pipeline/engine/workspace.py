"""A study and its folder, as a worker keeps them between tasks."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pipeline.errors import Stopped
from pipeline.stages import replicate
from pipeline.stages.generate import Row, World, generate
from pipeline.store import lock
from pipeline.store.folder import Folder
from pipeline.store.manifest import Manifest
from pipeline.study.study import Study


@dataclass
class Workspace:
    """`token` is that of the command's lock."""

    study: Study
    folder: Folder
    manifest: Manifest
    token: str
    _world: World | None = None
    _runners: dict[bool, Any] = field(default_factory=dict)

    def world(self, macrorep: int, stored: Mapping[str, Row]) -> World:
        """The latest is kept, so that the tasks that share a macroreplication fit its data once in each worker."""
        if self._world is None or self._world.macrorep != macrorep:
            self._world = generate(self.study, macrorep, stored)
        return self._world

    def runner(self, suspect: bool) -> replicate.Runner | replicate.GuardedRunner:
        """`suspect` says that the model may have killed a worker."""
        study, config = self.study, self.study.config
        distrusted = suspect or config.on_error == "record"
        if distrusted not in self._runners:
            self._runners[distrusted] = replicate.runner(study.model, list(study.inputs), config.timeout, distrusted)
        return self._runners[distrusted]

    def check_access(self) -> None:
        if not lock.holds(self.folder, self.token):
            raise Stopped(f"a worker cannot see {self.folder}; give as out a folder that all nodes share, or s3://...")

    def close(self) -> None:
        for runner in self._runners.values():
            runner.close()
