"""Progress on standard error: a bar on a terminal, and a plain line now and then elsewhere."""

import os
import sys
import time
from typing import Any

from rich import progress
from rich.console import Console

_LINE_SECONDS = 10.0


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def _print(line: str) -> None:
    """Work goes on if nobody reads any more, as after `| head`."""
    try:
        print(line, file=sys.stderr, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


class Progress:
    """Shows nothing until there is work."""

    def __init__(self, title: str) -> None:
        self._title = title
        # Rich's display for notebooks needs widgets, and warns where there are none.
        self._console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True, force_jupyter=False)
        self._bar: progress.Progress | None = None
        self._started: float | None = None
        self._printed = -_LINE_SECONDS
        self._fraction = 0.0

    def __enter__(self) -> "Progress":
        return self

    def say(self, message: str) -> None:
        (self._console.print if self._bar else _print)(message)

    def update(self, done: float, total: float, share: float) -> None:
        """`done` and `total` count the macroreplications of this command. `share` of its work is done."""
        if self._started is None:
            self._started = time.monotonic()
            if sys.stderr.isatty() and self._console.is_terminal:
                columns = progress.BarColumn(), progress.TextColumn("{task.description}", markup=False)
                self._bar = progress.Progress(*columns, console=self._console, transient=True, refresh_per_second=2)
                self._task = self._bar.add_task("", total=1.0)
                self._bar.start()
        elapsed = time.monotonic() - self._started
        self._fraction = fraction = max(share, self._fraction)
        eta = duration(elapsed * (1 - fraction) / fraction) if fraction else "unknown"
        count = f" ({int(done):,} of {total:,.0f} macroreplications)" if total > 1 else ""
        line = f"{self._title}: {fraction:.0%}{count}, {duration(elapsed)} so far, ETA {eta}"
        if self._bar:
            self._bar.update(self._task, completed=fraction, description=line)
        elif elapsed - self._printed >= _LINE_SECONDS:
            self._printed = elapsed
            _print(line)

    def __exit__(self, *_: Any) -> None:
        if self._bar:
            self._bar.stop()
