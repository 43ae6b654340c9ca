"""Keeps an executor busy with the tasks of many studies, with a bounded number in flight."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from pipeline.engine.display import Progress
from pipeline.engine.finish import finish
from pipeline.engine.job import Job
from pipeline.engine.task import Task, work
from pipeline.executors import Executor, Lost
from pipeline.store import summary
from pipeline.store.folder import Folder
from pipeline.study.study import Study
from sim.arrays import Floats

_MOST_OPEN = 200


def _work(study: Study, macroreps: float) -> Floats:
    return np.array([macroreps, macroreps * study.cost])


class Scheduler:
    """Studies are opened as their turn comes, and the executor is started by the first task."""

    def __init__(
        self,
        executor: Executor,
        studies: Iterable[tuple[Study, Folder]],
        progress: Progress,
        write_report: Callable[[Folder], None],
    ) -> None:
        self._write_report = write_report
        self._executor, self._waiting, self._progress = executor, deque(studies), progress
        self._open: list[Job] = []
        self._finishing: set[Job] = set()
        self._flying: dict[Any, tuple[Job, Task | None]] = {}
        # Macroreplications, and their expected cost.
        self._made = np.zeros(2)
        self._unopened = sum((_work(study, study.config.macroreps) for study, _ in self._waiting), np.zeros(2))

    def _open_next(self) -> None:
        study, folder = self._waiting.popleft()
        self._unopened -= _work(study, study.config.macroreps)
        job = Job(study, folder, self._write_report)
        self._open.append(job)
        for notice in job.notices:
            self._progress.say(notice)
        if job.summarised and not (study.config.report and summary.REPORT not in folder.names()):
            self._close(job)
        elif not job.left and not self._executor.started:
            finish(job.workspace, job.stored)
            self._close(job)
        elif not self._executor.started:
            self._executor.start(job.workspace)

    def _close(self, job: Job) -> None:
        self._open.remove(job)
        self._finishing.discard(job)
        self._executor.forget(job.workspace)
        job.close()

    def _submit_one(self) -> bool:
        for job in self._open:
            if not job.left and not job.running and job not in self._finishing:
                self._finishing.add(job)
                self._flying[self._executor.submit(finish, job.workspace, job.stored)] = job, None
                return True
            last = not self._waiting and not any(other.unassigned for other in self._open if other is not job)
            if task := job.next_task(self._executor.slots, last):
                self._flying[self._executor.submit(work, job.workspace, task)] = job, task
                return True
        return False

    def _fill(self) -> None:
        while len(self._flying) < self._executor.capacity:
            if not self._submit_one():
                if not self._waiting or len(self._open) >= _MOST_OPEN:
                    return
                self._open_next()

    def _collect(self) -> None:
        for handle, outcome in self._executor.wait(list(self._flying)):
            job, task = self._flying.pop(handle)
            if isinstance(outcome, Lost):
                self._finishing.discard(job)
                job.lost(task, *outcome)
            elif task is None:
                self._close(job)
            else:
                job.done(task, outcome)
                self._made += _work(job.workspace.study, outcome.finished)

    def _show(self) -> None:
        done, total = self._made.copy(), self._made + self._unopened
        for job in self._open:
            done += _work(job.workspace.study, job.partly_done)
            total += _work(job.workspace.study, job.left)
        self._progress.update(done[0], total[0], done[1] / total[1] if total[0] else 1.0)

    def run(self) -> None:
        try:
            self._fill()
            while self._flying:
                self._show()
                self._collect()
                self._fill()
        finally:
            self._executor.cancel(list(self._flying))
            for job in self._open:
                job.close()
