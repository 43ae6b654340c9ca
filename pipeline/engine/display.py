"""What the engine needs of presentation. Its caller supplies this, so that the engine imports none of it."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Protocol

from pipeline.store.folder import Folder


class Progress(Protocol):
    def say(self, message: str) -> None:
        """Tell the user something that is not part of the result."""

    def update(self, done: float, total: float, share: float) -> None:
        """`done` and `total` count the macroreplications of this command. `share` of its work is done."""


@dataclass(frozen=True)
class Display:
    """`progress` takes a title. `write_report` travels to the workers. `load_report` makes its next call quick."""

    progress: Callable[[str], AbstractContextManager[Progress]]
    write_report: Callable[[Folder], None]
    load_report: Callable[[], None]
