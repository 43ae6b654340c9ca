"""Where a user's function runs: its working folder, and the folders that it imports from."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

_LONGEST_PATH = 255


@dataclass(frozen=True)
class Place:
    """`base` is the study's folder. `folders` are the working folders to try, in order.

    Modules are looked for in `paths` before the installed packages, and in `last_paths` after them.
    """

    base: str
    folders: tuple[str, ...]
    paths: tuple[str, ...]
    last_paths: tuple[str, ...]


def package_root(folder: Path) -> Path:
    """The folder that holds the outermost package around `folder`, or `folder` if it is in none."""
    while (folder / "__init__.py").is_file() and folder != folder.parent:
        folder = folder.parent
    return folder


def _found_from(folder: Path, mentions: Iterable[str]) -> set[str]:
    """Those of `mentions` that are relative paths and exist from `folder`."""
    short = [text for text in mentions if text.strip("./") and len(text) < _LONGEST_PATH]
    return {text for text in short if not Path(text).is_absolute() and os.path.lexists(folder / text)}


def _working_folders(base: Path, mentions: Iterable[str]) -> list[Path]:
    """The study's folder, unless the paths that the code names are all found from where the command was given."""
    here = Path.cwd()
    if here == base:
        return [base]
    from_here = _found_from(here, mentions)
    names_a_file = any("." in text or "/" in text or (here / text).is_file() for text in from_here)
    return [here, base] if names_a_file and _found_from(base, mentions) <= from_here else [base, here]


def _distinct(folders: Iterable[Path]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(str, folders)))


def place_of(root: Path | None, base: Path, mentions: Iterable[str]) -> Place:
    """The place of code under `root`, which is None if it is installed or has no file. `mentions` are its strings."""
    folders = _working_folders(base, set(mentions))
    if root is None:
        return Place(str(base), _distinct(folders), (), ())
    sources = [folder for folder in root.parents[:2] if folder.name == "src"]
    last = [folder for folder in (*sources, base, base / "src") if folder.is_dir()]
    return Place(str(base), _distinct([*folders, root]), _distinct([root, package_root(root)]), _distinct(last))
