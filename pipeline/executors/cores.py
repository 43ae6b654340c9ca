"""How many cores there are to use, and keeping a task to one."""

import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from threadpoolctl import ThreadpoolController

_CGROUP = Path("/sys/fs/cgroup")


def _quotas() -> Iterator[int]:
    """The whole cores that a container allows, under either version of Linux's control groups."""
    with suppress(OSError, ValueError):
        quota, period = (_CGROUP / "cpu.max").read_text().split()
        yield int(quota) // int(period)
    with suppress(OSError, ValueError):
        quota, period = ((_CGROUP / f"cpu/cpu.cfs_{name}_us").read_text() for name in ("quota", "period"))
        if int(quota) > 0:
            yield int(quota) // int(period)


def available() -> int:
    """The cores that this process may use, under its affinity and its container's quota."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min([allowed, *_quotas()]), 1)


@lru_cache(maxsize=1)
def _thread_pools(modules_imported: int) -> ThreadpoolController:
    """Finding the pools is slow, so it is done again only after an import, which may have added one."""
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    """Inside, BLAS and OpenMP use one thread. With more, the last bits of a sum would depend on the machine."""
    return _thread_pools(len(sys.modules)).limit(limits=1)
