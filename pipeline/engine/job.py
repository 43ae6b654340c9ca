"""The driver's view of one study in its folder: which tasks are left, and how large to make them."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from pipeline.engine import folders
from pipeline.engine.catalog import Catalog, Merge, Piece, worthwhile
from pipeline.engine.task import LONGEST, Outcome, Share, Task
from pipeline.engine.workspace import Workspace
from pipeline.executors import Lost
from pipeline.store import failures, journal, manifest, shards, summary
from pipeline.store.folder import Folder
from pipeline.store.lock import Lock
from pipeline.store.schemas import STAGES
from pipeline.store.shards import Inventory, Shard
from pipeline.study import editions
from pipeline.study.identity import config_text, manifest_of
from pipeline.study.study import Study
from sim.errors import BadInput, Stopped

TASK_SECONDS = 2.0
_SHORTEST = 0.25
_MOST_LOSSES = 5


@dataclass
class _Round:
    """The runs that one macroreplication waits for, while tasks share them."""

    task: Task
    left: Share
    run_seconds: float
    running: int = 0
    written: list[Piece] = field(default_factory=list)
    lost: bool = False


class Job:
    """Holds the folder's lock from its making until `close`."""

    def __init__(
        self, study: Study, folder: Folder, write_report: Callable[[Folder], None] | None, say: Callable[[str], None]
    ) -> None:
        self.folder, self._lock, self._say = folder, Lock(folder, say), say
        try:
            self._open(study, write_report)
        except BaseException:
            self._lock.close()
            raise

    def _open(self, study: Study, write_report: Callable[[Folder], None] | None) -> None:
        folder, stored = self.folder, manifest.read(folders.given(study, self.folder))
        wanted = editions.carried_over(stored, manifest_of(study))
        if stored and stored["name"] == wanted["name"] and not wanted["named_after"]:
            wanted["named_after"] = stored.get("named_after")
        self.workspace = Workspace(study, folder, wanted, self._lock.token, write_report)
        journal.settle(folder)
        # The files of a study that was once complete stay as they are, for those who have copied or cited them.
        was_complete = folder.has(summary.NAME)
        found = shards.inspect(folder, wanted["analysis"])
        if study.config.retry_failed:
            found = self._without_failures(found, study.config.macroreps)
        gaps = shards.missing(found.finished, study.config.macroreps)
        if gaps:
            wanted |= editions.with_our_versions(wanted)
        for notice in editions.notices(folder, stored, wanted):
            self._say(notice)
        for shard in found.damaged:
            self._say(f"{folder}/{shard.name} is damaged, and will be recomputed.")
        self.summarised = not gaps and summary.current(folder, wanted) is not None
        if not self.summarised:
            summary.discard(folder)
        for shard in found.damaged + found.stale:
            folder.remove(shard.name)
        if stored != wanted:
            folder.write_json(manifest.NAME, wanted)
        if folder.read("config.yaml") != (text := config_text(study).encode()):
            folder.write("config.yaml", text)
        self.catalog = Catalog(folder, found.intact + found.finished, settled=was_complete)
        # Runs that failed under an earlier command are tried again.
        self._earlier_failures = {shard for shard in found.intact if shard.kind == "failures"}
        self._blocks = deque(self._task(gap, found.intact) for gap in gaps)
        self._rounds: dict[int, _Round] = {}
        self.left = self.unassigned = sum(map(len, gaps))
        self.running = self._most_running = self._losses = 0
        self._suspect = False
        self.known_failures = frozenset[str]()
        self._needs_check = True
        self._cost: float | None = None
        self._largest = 1
        self._runs_made = 0

    def _without_failures(self, found: Inventory, macroreps: int) -> Inventory:
        """Take the macroreplications that have failed runs to be unfinished."""
        count, removed = failures.reopen(self.folder, found.intact, macroreps)
        if count:
            self._say(f"Trying {count:,} failed run{'s' * (count > 1)} again.")
        return found._replace(finished=sorted(set(found.finished) - set(removed)))

    def _task(self, macroreps: range, stored: list[Shard]) -> Task:
        return Task(macroreps, [s for s in stored if s.overlaps(macroreps) and s not in self._earlier_failures])

    @property
    def partly_done(self) -> float:
        """How much of the macroreplications whose runs are being shared is done."""
        shared = sum(len(one.left.places) + one.running * self._share_size(one) for one in self._rounds.values())
        return len(self._rounds) * self._runs_made / (self._runs_made + shared) if shared else 0.0

    @property
    def shared(self) -> int:
        """How many macroreplications have runs that are yet to be shared out."""
        return sum(bool(one.left.places) for one in self._rounds.values())

    @property
    def shared_seconds(self) -> float:
        """How long those runs would take one core."""
        return sum(len(one.left.places) * one.run_seconds for one in self._rounds.values())

    @staticmethod
    def _share_size(shared: _Round) -> int:
        return max(int(TASK_SECONDS / shared.run_seconds), 1)

    def next_task(self, slots: int, last: bool) -> Task | None:
        """`last` says that no other job has work to give, so that tasks must shrink to keep all slots busy."""
        task = self._next_task(slots, last)
        if task and self._needs_check:
            task, self._needs_check = replace(task, check=True), False
        return task

    def _next_task(self, slots: int, last: bool) -> Task | None:
        for shared in self._rounds.values():
            if places := shared.left.places:
                even = max(math.ceil(len(places) / (2 * slots)), int(_SHORTEST / shared.run_seconds))
                size = min(self._share_size(shared), even)
                shared.left, shared.running = replace(shared.left, places=places[size:]), shared.running + 1
                self.running += 1
                return replace(shared.task, share=replace(shared.left, places=places[:size]), suspect=self._suspect)
        if not self._blocks:
            return None
        block, size = self._blocks.popleft(), 1
        if self._cost:
            size = min(int(TASK_SECONDS / self._cost), 8 * self._largest)
            if last:
                size = min(size, max(self.unassigned // (2 * slots), int(_SHORTEST / self._cost)))
        head, rest = block.macroreps[: max(size, 1)], block.macroreps[max(size, 1) :]
        if rest:
            self._blocks.appendleft(self._task(rest, block.stored))
        self.unassigned -= len(head)
        self.running += 1
        share_after = 2 * _SHORTEST if last and self.left < 2 * slots and slots > 1 else LONGEST
        return replace(self._task(head, block.stored), share_after=share_after, suspect=self._suspect)

    def next_merge(self) -> Merge | None:
        """Shards to merge, if enough have gathered."""
        task = None
        for macrorep, shared in self._rounds.items():
            if not task and shared.left.places and (chosen := next(worthwhile(shared.written), None)):
                task, shared.running = Merge(chosen, round=macrorep), shared.running + 1
                shared.written = [piece for piece in shared.written if set(piece).isdisjoint(chosen)]
        task = task or self.catalog.next_merge(final=not self.left and not self.running)
        self.running += task is not None
        return task

    def merged(self, task: Merge, written: list[Shard]) -> None:
        self.running -= 1
        self.catalog.merged(task, written)
        if task.round is not None:
            shared = self._rounds[task.round]
            shared.written = sorted([*shared.written, written], key=lambda piece: -sum(one.size for one in piece))
            self._end_share(task.round)

    def _again(self, macroreps: range, stored: list[Shard]) -> None:
        if macroreps:
            self._blocks.appendleft(self._task(macroreps, stored))
            self.unassigned += len(macroreps)

    def _end_share(self, macrorep: int) -> None:
        shared = self._rounds[macrorep]
        shared.running -= 1
        if not shared.running and not shared.left.places:
            del self._rounds[macrorep]
            macroreps, written = shared.task.macroreps, [shard for piece in shared.written for shard in piece]
            self._again(macroreps, self.catalog.relist(macroreps) if shared.lost else shared.task.stored + written)

    def done(self, task: Task, outcome: Outcome) -> None:
        self.running -= 1
        self._losses = 0
        self._needs_check |= task.check and not outcome.checked
        self._runs_made += outcome.runs
        self.catalog.add(outcome.written)
        if run := outcome.failure:
            where = " ".join(f"{key}={run[key]}" for key in ("macrorep", "method", "draw", "rep"))
            raise Stopped(
                f"the model failed at {where}: {run['error']}\nRepeat that run with: "
                f"{failures.replay_line(self.folder, run)}\nTo go on past failed runs, add on_error=record."
            )
        written = [shard for shard in outcome.written if shard.kind in STAGES]
        self._earlier_failures -= set(written)
        if task.share:
            shared = self._rounds[task.macroreps.start]
            shared.written += [written] if written else []
            if outcome.runs:
                # A task of one run has not timed it. Without its time, a slow first run would keep all tasks at one.
                shared.run_seconds = outcome.run_seconds or outcome.seconds / outcome.runs
            self._end_share(task.macroreps.start)
            return
        if outcome.finished:
            self.left, self._runs_made = self.left - outcome.finished, 0
            self._cost, self._largest = outcome.seconds / outcome.finished, max(self._largest, outcome.finished)
        rest = task.macroreps[outcome.finished :]
        if outcome.waiting:
            alone, rest = self._task(rest[:1], task.stored + written), rest[1:]
            self._rounds[alone.macroreps.start] = _Round(alone, outcome.waiting, outcome.run_seconds)
        self._again(rest, task.stored + written)

    def lost(self, task: Task | Merge | None, loss: Lost) -> None:
        """Take back a task that never reported. If its worker crashed, the model is run apart from now on."""
        self._losses += loss.begun
        self._suspect |= loss.crashed and isinstance(task, Task)
        self._most_running = max(self._most_running, self.running, 1)
        if self._losses > _MOST_LOSSES * self._most_running:
            problem = f"workers were lost {self._losses} times in a row ({loss.reason})"
            raise Stopped(f"{problem}; check the machines' memory")
        if task is None:
            return
        self.running -= 1
        self._needs_check |= isinstance(task, Task) and task.check
        if isinstance(task, Merge):
            self.catalog.recover(task, give_up=loss.crashed)
            if task.round is not None:
                self._lose_share(task.round)
        elif task.share:
            self._lose_share(task.macroreps.start)
        else:
            self._again(task.macroreps, self.catalog.relist(task.macroreps))

    def _lose_share(self, macrorep: int) -> None:
        self._rounds[macrorep].lost = True
        self._end_share(macrorep)

    def cause(self, error: BadInput | Stopped) -> BadInput | Stopped:
        """What to tell the user of a task's error. A folder that was taken over explains any."""
        return self._lock.loss() or error

    def close(self) -> None:
        self.workspace.close()
        self._lock.close()
