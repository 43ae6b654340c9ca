"""A study and its folder, as a worker keeps them between tasks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pipeline.code.facts import Fact
from pipeline.config.methods import OwnMethod
from pipeline.engine import shipping
from pipeline.inputs.given import Generated
from pipeline.inputs.programmed import Programmed
from pipeline.stages import replicate
from pipeline.stages.generate import DataSet, generate
from pipeline.store import lock
from pipeline.store.folder import Folder
from pipeline.store.manifest import Manifest
from pipeline.store.schemas import Record
from pipeline.study import model_record
from pipeline.study.study import Study
from sim.errors import Stopped


@dataclass
class Workspace:
    """`token` is that of the command's lock. `write_report` is None if the study's last task is to write none."""

    study: Study
    folder: Folder
    manifest: Manifest
    token: str
    write_report: Callable[[Folder], None] | None
    on_cluster: bool = False
    _data_set: DataSet | None = None
    _runners: dict[bool, Any] = field(default_factory=dict)
    facts: set[Fact] = field(default_factory=set)
    """What this worker has learnt of the model."""
    _stored_facts: set[Fact] = field(default_factory=set)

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

    def store_facts(self) -> None:
        if new := self.facts - self._stored_facts:
            model_record.write(self.folder, self.study, new)
            self._stored_facts |= new

    def all_facts(self) -> set[Fact]:
        """What every worker has learnt. A file that has changed since is noted, so that its runs are not used again."""
        stored = model_record.read(self.folder, self.study)
        if changes := model_record.changes_meanwhile(stored, self.study):
            model_record.write(self.folder, self.study, changes)
        return stored | changes

    def for_cluster(self) -> "Workspace":
        """A copy that carries the model's small files."""
        study = shipping.packed(self.study, model_record.read(self.folder, self.study))
        return Workspace(study, self.folder, self.manifest, self.token, self.write_report, on_cluster=True)

    def check_access(self) -> None:
        if not lock.holds(self.folder, self.token):
            raise Stopped(f"a worker cannot see {self.folder}; give as out a folder that all nodes share, or s3://...")

    def check_node(self) -> None:
        """Raise unless this process can write in the folder, has what the model uses, and can load the user's code."""
        self.check_access()
        self.folder.check_writing()
        own = [method.function for method in self.study.methods.values() if isinstance(method, OwnMethod)]
        designs = [given.design for given in self.study.every_input.values() if isinstance(given, Generated)]
        generating = [design.program.function for design in designs if isinstance(design, Programmed)]
        for other in filter(None, [*own, *generating, self.study.truth.function]):
            other.load()
        if function := self.study.model.function:
            if function.bundle:
                function.bundle.check()
            function.load()

    def close(self) -> None:
        for runner in self._runners.values():
            runner.close()
