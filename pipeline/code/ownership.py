"""Which files and modules are the user's own, as against Python's, an installed package's or the system's."""

import os
import re
import sys
import sysconfig
from collections.abc import Iterable
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
"""The folder that holds macrorep's packages."""

_OUR_PACKAGES = ("macrorep", "sim", "pipeline", "conf")
_SYSTEM = ("/etc", "/usr", "/bin", "/sbin", "/lib", "/lib64", "/var/cache", "/System", "/Library", "/nix")
_NEVER = ("/proc", "/sys", "/dev")
_BOOKKEEPING = re.compile(r"[\\/](site-packages|dist-packages|__pycache__)[\\/]|\.(dist|egg)-info[\\/]|\.nb[ic](\.|$)")


def prefixes(folders: Iterable[str | Path]) -> tuple[str, ...]:
    """What the paths inside these folders start with."""
    return tuple(f"{str(folder).rstrip(os.sep)}{os.sep}" for folder in folders)


STANDARD_LIBRARY = prefixes({sysconfig.get_path("stdlib"), Path(os.__file__).parent})


@cache
def _installed() -> tuple[str, ...]:
    # `pip install --target` leaves packages in a folder of any name.
    entries = [Path(entry) for entry in sys.path[1:] if Path(entry).is_absolute() and Path(entry) != Path.cwd()]
    targets = [entry for entry in entries if any(entry.glob("*.dist-info"))]
    return STANDARD_LIBRARY + prefixes([*targets, *(ROOT / name for name in _OUR_PACKAGES)])


@cache
def _system() -> tuple[str, ...]:
    caches = [Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache"), Path("~/.config/matplotlib")]
    return prefixes([*_SYSTEM, sys.prefix, sys.base_prefix, *(os.path.expanduser(folder) for folder in caches)])  # noqa: PTH111


def is_users_code(path: str) -> bool:
    """Whether the module at this absolute path is the user's."""
    return not (path.startswith(_installed()) or _BOOKKEEPING.search(path))


def is_users_file(path: str, project: tuple[str, ...]) -> bool:
    """Whether the file is the user's. `project` are prefixes that count even in a system folder, as /usr/src/app."""
    if not is_users_code(path) or path.startswith(prefixes(_NEVER)):
        return False
    return path.startswith(project) or not path.startswith(_system())
