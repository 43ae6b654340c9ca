"""Keeps an executor busy with the tasks of many studies, with a bounded number in flight."""

from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from pipeline.engine import blame
from pipeline.engine.catalog import Merge, merge
from pipeline.engine.display import Display, Progress
from pipeline.engine.finish import finish
from pipeline.engine.job import Job
from pipeline.engine.pace import Pace
from pipeline.engine.task import Task, work
from pipeline.executors import Executor, Lost, worker
from pipeline.store import summary
from pipeline.store.folder import Folder
from pipeline.study.study import Study
from sim.arrays import Floats
from sim.errors import BadInput, Stopped

_MOST_OPEN = 200

Failures = dict[Folder, BadInput | Stopped]


def _work(study: Study, macroreps: float) -> Floats:
    return np.array([macroreps, macroreps * study.cost])


class Scheduler:
    """Studies are opened as their turn comes. One that fails is set aside, and the others go on."""

    def __init__(
        self,
        executor: Executor,
        studies: Iterable[tuple[Study, Folder]],
        progress: Progress,
        display: Display,
    ) -> None:
        self._display = display
        self._executor, self._waiting, self._progress = executor, deque(studies), progress
        # Workers write the reports of many studies. The driver has time to get ready for that of a lone one.
        self._own_report = len(self._waiting) == 1 and self._waiting[0][0].config.report
        self._open: list[Job] = []
        self._finishing: set[Job] = set()
        self._failed: list[Job] = []
        self._flying: dict[Any, tuple[Job, Task | Merge | None]] = {}
        self._pace = Pace()
        # Macroreplications, and their expected cost.
        self._made = np.zeros(2)
        self._unopened = sum((_work(study, study.config.macroreps) for study, _ in self._waiting), np.zeros(2))
        self.failures: Failures = {}
        self.runs = 0

    def _open_next(self) -> None:
        study, folder = self._waiting.popleft()
        self._unopened -= _work(study, study.config.macroreps)
        write_report = self._display.write_report if study.config.report and not self._own_report else None
        try:
            job = Job(study, folder, write_report, self._progress.say)
        except (BadInput, Stopped) as error:
            self.failures[folder] = error
            return
        self._open.append(job)
        if job.summarised and not (study.config.report and summary.REPORT not in folder.names()):
            self._close(job)
        elif not job.left and not self._flying:
            # An executor is not started for this alone.
            while job in self._open and (merging := job.next_merge()):
                self._take(job, merging, worker.call(merge, job.workspace, merging))
            if job in self._open:
                self._take(job, None, worker.call(finish, job.workspace, list(job.catalog)))

    def _close(self, job: Job) -> None:
        (self._open if job in self._open else self._failed).remove(job)
        self._finishing.discard(job)
        self._executor.forget(job.workspace)
        job.close()

    def _submit_one(self) -> bool:
        for job in self._open:
            if job in self._finishing:
                continue
            if merging := job.next_merge():
                self._flying[self._executor.submit(merge, job.workspace, merging)] = job, merging
                return True
            if not job.left and not job.running:
                self._finishing.add(job)
                self._flying[self._executor.submit(finish, job.workspace, list(job.catalog))] = job, None
                return True
            last = not self._waiting and not any(other.unassigned for other in self._open if other is not job)
            if task := job.next_task(self._executor.slots, last):
                self._pace.begin()
                if job.known_failures:
                    task = replace(task, known_failures=job.known_failures)
                self._flying[self._executor.submit(work, job.workspace, task)] = job, task
                return True
        return False

    def _fill(self) -> None:
        while len(self._flying) < self._executor.capacity:
            if not self._submit_one():
                if not self._waiting or len(self._open) >= _MOST_OPEN:
                    return
                self._open_next()

    def _take(self, job: Job, task: Task | Merge | None, outcome: Any) -> None:
        """Act on the end of a task. None stands for the job's last, which summarises it."""
        try:
            if isinstance(outcome, BadInput | Stopped):
                raise outcome
            if isinstance(outcome, Lost):
                self._finishing.discard(job)
                job.lost(task, outcome)
            elif task is None:
                if self._own_report:
                    self._display.write_report(job.folder)
                self._close(job)
            elif isinstance(task, Merge):
                job.merged(task, outcome)
            else:
                self.runs += outcome.runs
                job.done(task, outcome)
                made = _work(job.workspace.study, outcome.finished)
                self._made += made
                self._pace.add(made[1])
        except (BadInput, Stopped) as error:
            self.failures[job.folder] = job.cause(error)
            self._open.remove(job)
            self._failed.append(job)

    def _judge(self, job: Job, handle: Any, doubt: blame.Doubt) -> Lost | BadInput | Stopped:
        """Settle whose fault a failed run was. Its task is then handed out again."""
        failed = doubt.args[0]
        try:
            if blame.kind(failed) not in job.known_failures:
                if fault := blame.fault_of_node(job.workspace.study, doubt):
                    self._executor.leave_out(handle, fault)
                else:
                    job.known_failures |= {blame.kind(failed)}
        except (BadInput, Stopped) as error:
            return error
        return Lost(failed.error, begun=False)

    def _collect(self) -> None:
        for handle, outcome in self._executor.wait(list(self._flying)):
            job, task = self._flying.pop(handle)
            if job in self._open:
                doubted = isinstance(outcome, blame.Doubt)
                self._take(job, task, self._judge(job, handle, outcome) if doubted else outcome)
        # A failed job keeps its folder while its tasks may still write there.
        for job in set(self._failed) - {job for job, _ in self._flying.values()}:
            self._close(job)

    def _seconds_left(self) -> float:
        """About how long one core would take over the work that could be handed out."""
        left, under_way = self._unopened[1], 0.0
        for job in self._open:
            left += (job.unassigned + job.shared) * job.workspace.study.cost
            under_way += (job.left - job.unassigned) * job.workspace.study.cost
        return max(self._pace.seconds(left, under_way), sum(job.shared_seconds for job in self._open))

    def _tell(self) -> None:
        while self._executor.notices:
            self._progress.say(self._executor.notices.pop(0))

    def _show(self) -> None:
        done, total = self._made.copy(), self._made + self._unopened
        for job in self._open:
            done += _work(job.workspace.study, job.partly_done)
            total += _work(job.workspace.study, job.left)
        self._progress.update(done[0], total[0], done[1] / total[1] if total[0] else 1.0)

    def run(self) -> None:
        """Go on until each study is complete or is among `failures`."""
        try:
            self._fill()
            if self._own_report and self._flying:
                self._display.load_report()
            while self._open or self._waiting:
                self._show()
                self._collect()
                self._tell()
                self._executor.expect(self._seconds_left())
                self._fill()
        finally:
            self._executor.cancel(list(self._flying))
            for job in self._open + self._failed:
                job.close()
