"""A result folder, opened for reading."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.parquet import parquet_file
from pipeline.stages import evaluate
from pipeline.store import lock, manifest, shards, summary
from pipeline.store.folder import Folder, checksum
from pipeline.store.manifest import Manifest
from pipeline.store.schemas import FORMAT, RESPONSES
from sim.errors import BadInput

T = TypeVar("T")

_ATTEMPTS = 20


def _jobs(folder: Folder, sweep: Manifest) -> list[tuple[dict[str, Any], Folder]]:
    """The swept values and the folder of each job of a sweep that has begun."""
    placed = [(job["swept"], Folder.at(at) if "://" in (at := job["folder"]) else folder / at) for job in sweep["jobs"]]
    return [(swept, own) for swept, own in placed if manifest.read(own)]


def sweep_summary(folder: Folder, sweep: Manifest) -> dict[str, Any]:
    """The jobs' summaries as one, with each row's swept values under `swept`."""
    jobs = [(swept, own, Stored(own).summary) for swept, own in _jobs(folder, sweep)]
    found: dict[str, Any] = {"format_version": FORMAT, "kind": "sweep", "of": sweep["of"], "name": sweep["name"]}
    found |= {"planned": len(sweep["jobs"]), "finished": sum(one["finished"] == one["planned"] for *_, one in jobs)}
    found |= {key: sum(one[key] for *_, one in jobs) for key in ("failed_runs", "redraws")}
    for key in ("results", "no_estimate"):
        found[key] = [{"swept": swept, **row} for swept, _, one in jobs for row in one[key]]
    places = {repr(job["swept"]): job["folder"] for job in sweep["jobs"]}
    return found | {"jobs": [{"swept": swept, "folder": places[repr(swept)], "summary": one} for swept, _, one in jobs]}


def joined(tables: list[pa.Table]) -> pa.Table:
    """The jobs' tables as one, with a column `job` that counts along them."""
    numbered = [table.add_column(0, "job", pa.repeat(i, len(table))) for i, table in enumerate(tables)]
    return pa.concat_tables(numbered, promote_options="default")


def _each_once(runs: pa.Table) -> pa.Table:
    """In the order of the keys. A worker that was given up for lost may have stored a run a second time."""
    keys = RESPONSES.names[:-1]
    runs = runs.sort_by([(name, "ascending") for name in keys])
    if len(runs) < 2:
        return runs
    differs = np.any([pc.not_equal(runs[name][1:], runs[name][:-1]).to_numpy() for name in keys], axis=0)
    return runs if differs.all() else runs.filter(np.append(True, differs))


class Stored:
    """What a study, a sweep or a fit has stored. A partial study shows its finished macroreplications."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self.manifest = folder, manifest.require(folder)
        self._kind = self.manifest["kind"]
        self._is_study = self._kind in ("run", "analyze")
        # The summary is read at once, since a later command may add to the folder.
        self._stored = summary.current(folder, self.manifest) if self._is_study else summary.stored(folder)

    @property
    def folder(self) -> str:
        """The folder's path or address."""
        return str(self._folder)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        if self._stored is not None:
            return self._stored
        if self._kind == "sweep":
            return sweep_summary(self._folder, self.manifest)
        if not self._is_study:
            raise BadInput(f"{self._folder} has no readable {summary.NAME}; run its command again")
        return self._from_shards[0]

    @property
    def results(self) -> list[dict[str, Any]]:
        """One dict for each method and output; for a fit, one for each candidate family."""
        return self.summary["candidates" if self._kind == "fit" else "results"]

    @cached_property
    def jobs(self) -> list["Stored"]:
        """The results of a sweep's jobs. Any other result has none."""
        jobs = [Stored(own) for _, own in _jobs(self._folder, self.manifest)] if self._kind == "sweep" else []
        if jobs and self._stored is not None and len(jobs) == len(self._stored["jobs"]):
            # Other commands share the jobs' folders, and may have worked out other estimates there since.
            for number, (job, own) in enumerate(zip(jobs, self._stored["jobs"], strict=True)):
                if job._stored != own["summary"] and (table := self._stored_estimates) is not None:
                    job.summary = own["summary"]
                    job.estimates = table.filter(pc.field("job") == number).drop_columns("job")
        return jobs

    @cached_property
    def _stored_estimates(self) -> pa.Table | None:
        content = self._folder.read(summary.ESTIMATES)
        if self._stored is not None and content and checksum(content) == self._stored.get("estimates_checksum"):
            return parquet_file(content).read(use_threads=False)
        return None

    @cached_property
    def estimates(self) -> pa.Table:
        """A row for each macroreplication, method and output. Only a comparison has `scenario` and `baseline`."""
        table = self._stored_estimates
        if not self._is_study:
            return self._of_jobs("estimates") if table is None else table
        if table is None:
            table = self._from_shards[1]
        if "scenario" in table.column_names and table["scenario"].null_count == len(table):
            return table.drop_columns(["scenario", "baseline"])
        return table

    def _steadily(self, read: Callable[[bool], T]) -> T:
        """Read again while a live study merges shards away. The last attempt is told to check every shard."""
        for _ in range(_ATTEMPTS):
            with suppress(shards.Gone):
                return read(False)
            if not lock.holder(self._folder):
                break
        return read(True)

    def _worked_out(self, thorough: bool) -> tuple[dict[str, Any], pa.Table]:
        found = shards.inspect(self._folder, self.manifest["analysis"], thorough)
        if not thorough and found.damaged:
            raise shards.Gone
        # A live command has removed the stale aggregates, so any that seem stale are only being merged.
        finished = found.finished + (found.stale if lock.holder(self._folder) else [])
        table = evaluate.estimates(self._folder, self.manifest, finished)
        return evaluate.summarise(self._folder, self.manifest, table, found.intact), table

    @cached_property
    def _from_shards(self) -> tuple[dict[str, Any], pa.Table]:
        """The summary and the estimates of the macroreplications that are finished."""
        return self._steadily(self._worked_out)

    @property
    def runs(self) -> pa.Table:
        """Every stored response, in the order of its keys. All are read into memory."""
        if not self._is_study:
            return self._of_jobs("runs")
        folder = self._folder
        return _each_once(self._steadily(lambda _: shards.read(folder, shards.listed(folder, ["runs"]), RESPONSES)))

    def _of_jobs(self, name: str) -> pa.Table:
        if not self.jobs:
            raise BadInput(f"{self._folder} holds no {name}")
        return joined([getattr(job, name) for job in self.jobs])
