"""A study and its folder, as a worker keeps them between tasks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pipeline.stages import replicate
from pipeline.stages.generate import DataSet, generate
from pipeline.store import lock
from pipeline.store.folder import Folder
from pipeline.store.manifest import Manifest
from pipeline.store.schemas import Record
from pipeline.study.study import Study
from sim.errors import Stopped


@dataclass
class Workspace:
    """`token` is that of the command's lock. `write_report` is called on the folder once the study is complete."""

    study: Study
    folder: Folder
    manifest: Manifest
    token: str
    write_report: Callable[[Folder], None]
    _data_set: DataSet | None = None
    _runners: dict[bool, Any] = field(default_factory=dict)

    def data_set(self, macrorep: int, stored: Mapping[str, Record]) -> DataSet:
        """The latest is kept, so that the tasks that share a macroreplication fit its data once in each worker."""
        if self._data_set is None or self._data_set.macrorep != macrorep:
            self._data_set = generate(self.study, macrorep, stored)
        return self._data_set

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

    def check_node(self) -> None:
        """Raise unless this process can see the folder and load the model."""
        self.check_access()
        self.runner(suspect=False)

    def close(self) -> None:
        for runner in self._runners.values():
            runner.close()
