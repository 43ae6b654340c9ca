"""Replaces several files by several others, as one step.

A note that names both sets is written first. The step counts once all the new files are there, and until then the old
ones do. So a kill at any moment leaves one whole set, and readers ignore the other.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress

import pyarrow as pa

from pipeline.store.folder import Folder, checksum
from sim.errors import BadInput

_NOTES = "_merging"

Note = dict[str, list[str]]


def _note_name(old: Iterable[str]) -> str:
    return f"{_NOTES}/{checksum(' '.join(sorted(old)).encode())}.json"


def _read(folder: Folder, name: str) -> Note:
    with suppress(BadInput):
        if note := folder.read_json(name):
            return note
    return {"old": [], "new": []}


def _void(folder: Folder, note: Note) -> list[str]:
    """The files of the set that does not count."""
    return note["old"] if all(map(folder.has, note["new"])) else note["new"]


def _settle(folder: Folder, name: str) -> None:
    for void in _void(folder, _read(folder, name)):
        folder.remove(void)
    folder.remove(name)


def settle(folder: Folder, old: Iterable[str] | None = None) -> None:
    """Finish or undo the step that was to replace `old`, or every step that was cut short."""
    for name in [f"{_NOTES}/{name}" for name in folder.names(_NOTES)] if old is None else [_note_name(old)]:
        _settle(folder, name)


def replace(folder: Folder, old: Collection[str], new: Mapping[str, pa.Buffer], check: Callable[[], None]) -> None:
    """`check` raises if this process may no longer write."""
    note = {"old": [name for name in old if name not in new], "new": [name for name in new if name not in old]}
    check()
    folder.write_json(_note_name(old), note)
    for name in note["new"]:
        check()
        folder.write(name, new[name], durable=True)
    check()
    settle(folder, old)


def hidden(folder: Folder, listed: Collection[str]) -> set[str]:
    """Those of the `listed` files of one subfolder whose rows another of them holds too."""
    notes = [_read(folder, f"{_NOTES}/{name}") for name in folder.names(_NOTES)]
    return {name for note in notes if any(new in listed for new in note["new"]) for name in _void(folder, note)}
