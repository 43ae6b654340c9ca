"""A result folder, opened for reading."""

from functools import cached_property
from typing import Any

import pyarrow as pa

from pipeline.parquet import parquet_file
from pipeline.stages import evaluate
from pipeline.store import manifest, shards, summary
from pipeline.store.folder import Folder, checksum
from pipeline.store.manifest import Manifest
from pipeline.store.schemas import FORMAT, RESPONSES
from sim.errors import BadInput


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


class Stored:
    """What a study, a sweep or a fit has stored. A partial study shows its finished macroreplications."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._manifest = folder, manifest.require(folder)
        self._kind = self._manifest["kind"]
        # The summary is read at once, since a later command may add to the folder.
        self._stored = summary.stored(folder)
        if self._kind in ("run", "analyze"):
            self._stored = summary.current(folder, self._manifest)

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
            return sweep_summary(self._folder, self._manifest)
        if self._kind not in ("run", "analyze"):
            raise BadInput(f"{self._folder} has no readable {summary.NAME}; run its command again")
        return evaluate.summarise(self._folder, self._manifest, self._from_shards, self._inventory.intact)

    @property
    def results(self) -> list[dict[str, Any]]:
        """One dict for each method and output; for a fit, one for each candidate family."""
        return self.summary["candidates" if self._kind == "fit" else "results"]

    @cached_property
    def jobs(self) -> list["Stored"]:
        """The results of a sweep's jobs. Any other result has none."""
        return [Stored(own) for _, own in _jobs(self._folder, self._manifest)] if self._kind == "sweep" else []

    @cached_property
    def estimates(self) -> pa.Table:
        """A row for each macroreplication, method and output. Only a comparison has `scenario` and `baseline`."""
        if self._kind not in ("run", "analyze"):
            return self._of_jobs("estimates")
        content = self._folder.read(summary.ESTIMATES)
        if self._stored is not None and content and checksum(content) == self._stored["estimates_checksum"]:
            table = parquet_file(content).read(use_threads=False)
        else:
            table = self._from_shards
        if "scenario" in table.column_names and table["scenario"].null_count == len(table):
            return table.drop_columns(["scenario", "baseline"])
        return table

    @cached_property
    def _from_shards(self) -> pa.Table:
        return evaluate.estimates(self._folder, self._manifest, self._inventory.finished)

    @property
    def runs(self) -> pa.Table:
        """Every stored response, in the order of its keys. All are read into memory."""
        if self._kind not in ("run", "analyze"):
            return self._of_jobs("runs")
        table = shards.read(self._folder, shards.listed(self._folder, ["runs"]), RESPONSES)
        return table.sort_by([(name, "ascending") for name in RESPONSES.names[:-1]])

    def _of_jobs(self, name: str) -> pa.Table:
        """The jobs' tables as one, with a column `job` that counts along `jobs`."""
        if not self.jobs:
            raise BadInput(f"{self._folder} holds no {name}")
        tables = [getattr(job, name) for job in self.jobs]
        return pa.concat_tables(table.add_column(0, "job", pa.repeat(i, len(table))) for i, table in enumerate(tables))

    @cached_property
    def _inventory(self) -> shards.Inventory:
        return shards.inspect(self._folder, self._manifest["analysis"])
