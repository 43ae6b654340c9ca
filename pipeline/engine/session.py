"""Carries out studies and sweeps to the end, on one executor."""

import shlex
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass

from pipeline import executors
from pipeline.engine import folders
from pipeline.engine.display import Display, Progress
from pipeline.engine.scheduler import Failures, Scheduler
from pipeline.executors import Executor
from pipeline.store import manifest, shards, summary
from pipeline.store.folder import Folder, checksum
from pipeline.stored import Stored, joined, sweep_summary
from pipeline.study import simulated_truth
from pipeline.study.identity import manifest_of
from pipeline.study.study import Study
from sim.errors import BadInput, Stopped
from sim.plain import plain

_TRUTH = "true response"
_FAILURES_SHOWN = 10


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


def _sweep_folder(studies: list[Study], own: list[Folder], home: Folder) -> Folder:
    """The folder of a sweep whose jobs lie beside it, under `home`."""
    jobs = [[plain(study.swept), folders.relative(folder, home)] for study, folder in zip(studies, own, strict=True)]
    return home / f"{folders.slug(studies[0].config.name)}-sweep-{manifest.digest(jobs)}"


def _place(studies: list[Study], home: folders.Home) -> _Group:
    outs = [study.config.out for study in studies]
    if not studies[0].swept:
        folder = home.found(studies[0]) if outs[0] is None else folders.given(studies[0], Folder.at(outs[0]))
        return _Group(studies, [folder], folder, home.folder if outs[0] is None else folder)
    if None in outs:
        if any(outs):
            raise BadInput("only some jobs of the sweep have an out; give one to all, or to none")
        own = [home.found(study) for study in studies]
        return _Group(studies, own, _sweep_folder(studies, own, home.folder), home.folder)
    own, named = folders.of_jobs(studies)
    parent = named or folders.common_parent(own)
    return _Group(studies, own, named or _sweep_folder(studies, own, parent), parent)


def _announce(group: _Group) -> None:
    """Write a sweep's manifest, which lists its jobs. `asked` changes with what they are to work out."""
    first = group.studies[0]
    jobs = [
        {"swept": plain(study.swept), "folder": folders.relative(folder, group.folder)}
        for study, folder in zip(group.studies, group.folders, strict=True)
    ]
    asked = manifest.digest([[manifest_of(study)["analysis"], study.config.macroreps] for study in group.studies])
    wanted = manifest.new("sweep", name=first.config.name, of=first.kind, jobs=jobs, asked=asked)
    if manifest.for_writing(group.folder, "sweep") != wanted:
        summary.discard(group.folder)
        group.folder.write_json(manifest.NAME, wanted)


def _conclude(group: _Group, display: Display) -> None:
    """A sweep keeps its own copy of the estimates, since a later command may work out its jobs' again."""
    folder = group.folder
    estimates = shards.encode(joined([Stored(own).estimates for own in group.folders]))
    found = sweep_summary(folder, manifest.require(folder)) | {"estimates_checksum": checksum(estimates)}
    if found != summary.stored(folder) or folder.read(summary.ESTIMATES) != estimates.to_pybytes():
        summary.discard(folder)
        folder.write(summary.ESTIMATES, estimates)
        folder.write_json(summary.NAME, found)
    if group.studies[0].config.report and summary.REPORT not in folder.names():
        display.write_report(folder)


def _say_if_stored(progress: Progress, placed: list[tuple[Study, Folder]]) -> None:
    if written := [time for _, folder in placed if (time := folder.last_written("runs"))]:
        progress.say(f"No new runs were made: this result is stored, from {max(written).astimezone():%Y-%m-%d %H:%M}.")


def _carry_out(executor: Executor, placed: list[tuple[Study, Folder]], display: Display, title: str) -> Failures:
    with display.progress(title) as progress:
        scheduler = Scheduler(executor, placed, progress, display)
        scheduler.run()
        if not scheduler.runs and not scheduler.failures and title != _TRUTH:
            _say_if_stored(progress, placed)
    return scheduler.failures


def _simulate_truths(executor: Executor, groups: list[_Group], display: Display) -> Failures:
    """Studies that need the same truth share it. Gives the failures of those that get none."""
    placed: dict[str, tuple[Study, Folder]] = {}
    needs, homes = [], {group.home: folders.Home(group.home) for group in groups}
    for group in groups:
        for i, study in enumerate(group.studies):
            if study.truth.recorded == "simulate":
                truth = simulated_truth.study_for(study)
                identity = manifest_of(truth)
                key = manifest.digest([str(group.home), identity["fingerprints"], identity["analysis"]])
                if key not in placed:
                    placed[key] = truth, homes[group.home].found(truth)
                needs.append((group, i, placed[key][1]))
    of_truths = _carry_out(executor, list(placed.values()), display, _TRUTH)
    failures: Failures = {}
    for group, i, folder in needs:
        try:
            if folder in of_truths:
                raise of_truths[folder]
            group.studies[i] = simulated_truth.with_truth(group.studies[i], Stored(folder).summary)
        except (BadInput, Stopped) as error:
            failures[group.folders[i]] = error
    return failures


def _failure(groups: list[_Group], failures: Failures) -> BadInput | Stopped:
    """The error of a study, or one that names the jobs that failed. Jobs that all fail alike share their error."""
    jobs = {folder: study for group in groups for study, folder in zip(group.studies, group.folders, strict=True)}
    if len(failures) == len(jobs) and len(set(map(str, failures.values()))) == 1:
        return next(iter(failures.values()))
    failed = [folder for folder in jobs if folder in failures]
    lines = [f"{len(failed):,} of {len(jobs):,} jobs failed" + ("." if failed == [*jobs] else "; the others finished.")]
    for folder in failed[:_FAILURES_SHOWN]:
        name = " ".join(f"{key}={value}" for key, value in jobs[folder].swept.items()) or jobs[folder].config.name
        lines.append(f"{name}: {failures[folder]}")
    if len(failed) > _FAILURES_SHOWN:
        lines.append(f"And {len(failed) - _FAILURES_SHOWN:,} more.")
    if len(groups) == 1:
        lines.append(f"For the results so far: {shlex.join(['macrorep', 'status', str(groups[0].folder)])}")
    return Stopped("\n".join(lines))


def complete(
    sweeps: Sequence[list[Study]], display: Display, home: Folder | None = None, title: str | None = None
) -> list[Stored]:
    """The result of each of `sweeps`: a list of one study, or of the jobs of a sweep.

    A study with no `out` gets a folder under `home`. The first study's executor serves all.
    """
    shared = folders.Home(home or Folder.at(folders.HOME))
    groups = [_place(list(studies), shared) for studies in sweeps]
    config = sweeps[0][0].config
    for group in groups:
        if group.swept:
            _announce(group)
    where = f"Finished work is kept in {groups[0].folder if len(groups) == 1 else groups[0].home}."
    try:
        with closing(executors.make(config.executor)) as executor:
            failures = _simulate_truths(executor, groups, display)
            placed = [pair for group in groups for pair in zip(group.studies, group.folders, strict=True)]
            placed = [(study, folder) for study, folder in placed if folder not in failures]
            failures |= _carry_out(executor, placed, display, title or str(config.name))
        if failures:
            raise _failure(groups, failures)
    except (Stopped, KeyboardInterrupt) as error:
        error.add_note(f"{where} Run the same command again to resume.")
        raise
    for group in groups:
        if group.swept:
            _conclude(group, display)
    return [Stored(group.folder) for group in groups]
