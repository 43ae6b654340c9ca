"""A study and its folder, as a worker keeps them between tasks."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pipeline.errors import Stopped
from pipeline.stages.generate import Row, World, generate
from pipeline.stages.replicate import GuardedRunner, Run, Runner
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
    _kept: dict[str, Any] = field(default_factory=dict)

    def world(self, macrorep: int, stored: Mapping[str, Row]) -> World:
        """The latest is kept, so that the tasks that share a macroreplication fit its data once in each worker."""
        if "world" not in self._kept or self._kept["world"].macrorep != macrorep:
            self._kept["world"] = generate(self.study, macrorep, stored)
        return self._kept["world"]

    def runner(self, suspect: bool) -> Run:
        """`suspect` says that the model may have killed a worker."""
        model, names, config = self.study.model, list(self.study.inputs), self.study.config
        if not (config.timeout or (model.function and (suspect or config.on_error == "record"))):
            return Runner(model, names)
        return self._kept.setdefault("guarded", GuardedRunner(model, names, config.timeout))

    def check_access(self) -> None:
        if not lock.holds(self.folder, self.token):
            raise Stopped(f"a worker cannot see {self.folder}; give as out a folder that all nodes share, or s3://...")

    def close(self) -> None:
        if "guarded" in self._kept:
            self._kept["guarded"].sandbox.close()
        self._kept.clear()
