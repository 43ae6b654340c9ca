"""How long the rest of a command's work will take, from how long the work so far has."""

import time

_WARM_UP_SECONDS = 4.0
_SHORTEST_LOOK = 0.5


class Pace:
    """The first macroreplication pays for imports and compiling, so timing starts after it, unless it is slow."""

    def __init__(self) -> None:
        self._since: float | None = None
        self._work: float | None = None

    def begin(self) -> None:
        """A task has been handed out."""
        self._since = self._since or time.monotonic() + _WARM_UP_SECONDS

    def add(self, work: float) -> None:
        """This much work has been finished."""
        if self._work is not None:
            self._work += work
        elif work:
            now = time.monotonic()
            slow = self._since is not None and self._since < now
            self._since, self._work = (self._since, work) if slow else (now, 0.0)

    def seconds(self, work: float, under_way: float) -> float:
        """The time that `work` will take. Until some is finished, that which is `under_way` bounds the pace."""
        elapsed = time.monotonic() - (self._since or time.monotonic())
        timed = self._work or under_way
        return work * elapsed / timed if timed and elapsed > _SHORTEST_LOOK else 0.0
