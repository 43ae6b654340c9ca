"""Carries out studies and sweeps to the end, on one executor."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass

from pipeline import executors
from pipeline.engine import folders
from pipeline.engine.progress import Progress
from pipeline.engine.scheduler import Scheduler
from pipeline.errors import Stopped
from pipeline.executors import Executor
from pipeline.result import Result, sweep_summary
from pipeline.store import manifest, summary
from pipeline.store.folder import Folder
from pipeline.study import simulated_truth
from pipeline.study.identity import manifest_of
from pipeline.study.study import Study
from sim.errors import BadInput
from sim.plain import plain


@dataclass
class _Group:
    """One study, or the jobs of a sweep, which then has a `folder` of its own. Truths are stored under `home`."""

    studies: list[Study]
    folders: list[Folder]
    folder: Folder
    home: Folder

    @property
    def swept(self) -> bool:
        return bool(self.studies[0].swept)


def _place(studies: list[Study], home: Folder, taken: set[Folder]) -> _Group:
    first = studies[0]
    if first.config.out is None:
        own = [folders.found(study, home, taken) for study in studies]
        jobs = [
            [plain(study.swept), folders.relative(folder, home)] for study, folder in zip(studies, own, strict=True)
        ]
        parent = home / f"{folders.slug(first.config.name)}-sweep-{manifest.digest(jobs)}"
        return _Group(studies, own, parent if first.swept else own[0], home)
    out = Folder.at(first.config.out)
    own = [folders.given(study, out / folders.label(study.swept) if first.swept else out) for study in studies]
    return _Group(studies, own, out, out)


def _announce(group: _Group) -> None:
    """Write a sweep's manifest, which lists its jobs."""
    first = group.studies[0]
    jobs = [
        {"swept": plain(study.swept), "folder": folders.relative(folder, group.folder)}
        for study, folder in zip(group.studies, group.folders, strict=True)
    ]
    wanted = manifest.new("sweep", name=first.config.name, of=first.kind, jobs=jobs)
    if manifest.for_writing(group.folder, "sweep") != wanted:
        summary.discard(group.folder)
        group.folder.write_json(manifest.NAME, wanted)


def _conclude(group: _Group) -> None:
    found = sweep_summary(group.folder, manifest.require(group.folder))
    changed = found != summary.stored(group.folder)
    if changed:
        group.folder.remove(summary.REPORT)
        group.folder.write_json(summary.NAME, found)
    if group.studies[0].config.report and summary.REPORT not in group.folder.names():
        from pipeline.report import write_report

        write_report(group.folder)


def _carry_out(executor: Executor, placed: list[tuple[Study, Folder]], title: str) -> None:
    with Progress(title) as progress:
        Scheduler(executor, placed, progress).run()


def _simulate_truths(executor: Executor, groups: list[_Group]) -> None:
    """Studies that need the same truth share it."""
    placed: dict[str, tuple[Study, Folder]] = {}
    needs, taken = [], set[Folder]()
    for group in groups:
        for i, study in enumerate(group.studies):
            if study.truth.recorded == "simulate":
                truth = simulated_truth.study_for(study)
                identity = manifest_of(truth)
                key = manifest.digest([str(group.home), identity["fingerprints"], identity["analysis"]])
                if key not in placed:
                    placed[key] = truth, folders.found(truth, group.home, taken)
                needs.append((group, i, placed[key][1]))
    _carry_out(executor, list(placed.values()), "true response")
    for group, i, folder in needs:
        group.studies[i] = simulated_truth.with_truth(group.studies[i], Result(folder).summary)


def complete(sweeps: Sequence[list[Study]], home: Folder | None = None, title: str | None = None) -> list[Result]:
    """The result of each of `sweeps`: a list of one study, or of the jobs of a sweep.

    A study with no `out` gets a folder under `home`. The first study's executor serves all.
    """
    taken: set[Folder] = set()
    groups = [_place(list(studies), home or Folder.at(folders.HOME), taken) for studies in sweeps]
    config = sweeps[0][0].config
    for group in groups:
        if group.swept:
            _announce(group)
    where = f"Finished work is kept in {groups[0].folder if len(groups) == 1 else groups[0].home}."
    try:
        with closing(executors.make(config.executor)) as executor:
            _simulate_truths(executor, groups)
            placed = [pair for group in groups for pair in zip(group.studies, group.folders, strict=True)]
            _carry_out(executor, placed, title or str(config.name))
    except (Stopped, KeyboardInterrupt) as error:
        error.add_note(f"{where} Run the same command again to resume.")
        raise
    for group in groups:
        if group.swept:
            _conclude(group)
    return [Result(group.folder) for group in groups]


def answered(result: Result) -> Result:
    """`result`, unless no method gave an estimate."""
    if not result.results:
        problem = result.summary["no_estimate"][0]
        if result.summary["failed_runs"]:
            raise Stopped(f"no method has a result, as too many runs failed\n{result}")
        raise BadInput(f"{problem['method']} has no result: {problem['error']}")
    return result
