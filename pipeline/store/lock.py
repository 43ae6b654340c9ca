"""One command at a time in a folder.

Shared file systems and object stores have no locks to rely on, so the holder writes its name in the folder and renews
it. A command on the holder's machine sees at once whether that process lives. Any other waits until the lease is
renewed or runs out, by the store's own clock. A worker left over from a dead command finds another token in the folder,
and writes nothing.
"""

import os
import random
import socket
import threading
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from pipeline.store.folder import STAGING, Folder, checksum
from sim.errors import BadInput, Stopped

LEASE_SECONDS = 30.0

_OWNER = "_owner.json"
_CLAIM = "_claim-"
_RENEWALS = 10

_ours: set[str] = set()
"""The tokens of this process's open locks."""

Owner = dict[str, Any]


def _machine() -> str:
    """The same for two processes only if a process id means the same to both. Containers may share a host's name."""
    parts = [socket.gethostname()]
    with suppress(OSError):
        parts += [Path("/proc/sys/kernel/random/boot_id").read_text(), str(Path("/proc/self/ns/pid").readlink())]
    return checksum(" ".join(parts).encode())


def _owner(folder: Folder) -> Owner | None:
    with suppress(BadInput):
        owner = folder.read_json(_OWNER)
        if isinstance(owner, dict) and owner.keys() >= {"token", "host", "pid", "started", "renewed"}:
            return owner
    return None


def _lives(owner: Owner) -> bool | None:
    """Whether the owner's process lives, or None if that cannot be seen from here."""
    if not (owner["machine"] == _machine() if "machine" in owner else owner["host"] == socket.gethostname()):
        return None
    if owner["pid"] == os.getpid():
        return owner["token"] in _ours
    if not psutil.pid_exists(owner["pid"]):
        return False
    with suppress(psutil.Error):
        process = psutil.Process(owner["pid"])
        if process.status() == psutil.STATUS_ZOMBIE:
            return False
        if abs(process.create_time() - owner.get("started", 0)) < 2:
            return True
    return None


def _named(owner: Owner) -> str:
    return f"process {owner['pid']} on {owner['host']}"


def holder(folder: Folder) -> str | None:
    """The command that seems to work in `folder`, in words, if there is one."""
    if owner := _owner(folder):
        lives = _lives(owner)
        if lives or (lives is None and abs(time.time() - owner["renewed"]) < LEASE_SECONDS):
            return _named(owner)
    return None


def holds(folder: Folder, token: str) -> bool:
    if (_owner(folder) or {}).get("token") != token:
        folder.names()  # NFS may remember an earlier file until the folder is listed.
    return (_owner(folder) or {}).get("token") == token


class Lock:
    """Raises BadInput if a live command holds the folder. `say` is told of any wait."""

    def __init__(self, folder: Folder, say: Callable[[str], None] = lambda _: None) -> None:
        self.folder, self.token = folder, uuid.uuid4().hex
        self._released = threading.Event()
        self._renewer = threading.Thread(target=self._keep, daemon=True)
        _ours.add(self.token)
        try:
            self._acquire(say)
            for name in folder.names(STAGING):
                folder.remove(f"{STAGING}/{name}")
        except BaseException:
            self._release()
            raise
        self._renewer.start()

    def _has_rival(self, ages: dict[str, float]) -> bool:
        """Whether another command is claiming the folder just now."""
        rivals = False
        for name in [name for name in ages if name.startswith(_CLAIM) and not name.endswith(self.token)]:
            lives = None
            with suppress(ValueError):
                machine, pid, token = name.removeprefix(_CLAIM).split("-")
                lives = _lives({"machine": machine, "pid": int(pid), "token": token})
            if lives is False or ages[name] > LEASE_SECONDS:
                self.folder.remove(name)
            else:
                rivals = True
        return rivals

    def _try(self, first_seen: Owner | None, watched: float) -> tuple[bool, Owner | None]:
        """Whether the folder is now ours, and else its owner, if that is in doubt.

        Each command leaves a claim and then looks for others, so of two at once at least one sees the other.
        """
        claim = f"{_CLAIM}{_machine()}-{os.getpid()}-{self.token}"
        try:
            self.folder.touch(claim)
            times = {info.base_name: info.mtime_ns / 1e9 for info in self.folder.files() if info.mtime_ns}
            ages = {name: times.get(claim, time.time()) - written for name, written in times.items()}
            if self._has_rival(ages):
                return False, first_seen
            if owner := _owner(self.folder):
                lives = _lives(owner)
                if lives or (lives is None and first_seen not in (None, owner)):
                    raise BadInput(
                        f"{self.folder} is in use by {_named(owner)}; wait for it to end, or give another out"
                    )
                if lives is None and max(ages.get(_OWNER, 0), watched) <= LEASE_SECONDS:
                    return False, owner
            self._renew()
            return True, None
        finally:
            with suppress(Stopped):
                self.folder.remove(claim)

    def _acquire(self, say: Callable[[str], None]) -> None:
        seen, since = None, 0.0
        while True:
            ours, owner = self._try(seen, time.monotonic() - since if seen else 0.0)
            if ours:
                return
            if owner and not seen:
                seen, since = owner, time.monotonic()
                say(f"Waiting up to {LEASE_SECONDS:.0f} s to see whether {_named(owner)} still works in {self.folder}.")
            time.sleep(random.SystemRandom().uniform(0, LEASE_SECONDS / (30 if seen else 150)))

    def _renew(self) -> None:
        me = psutil.Process()
        owner = {"token": self.token, "host": socket.gethostname(), "machine": _machine(), "pid": me.pid}
        self.folder.write_json(_OWNER, owner | {"started": me.create_time(), "renewed": time.time()})

    def _keep(self) -> None:
        while not self._released.wait(LEASE_SECONDS / _RENEWALS):
            with suppress(Stopped):
                if holds(self.folder, self.token):
                    self._renew()

    def loss(self) -> Stopped | None:
        """The error to give if the folder is no longer ours."""
        with suppress(Stopped):
            if (owner := _owner(self.folder)) and owner["token"] != self.token:
                return Stopped(f"{_named(owner)} has taken over {self.folder}, as this command was silent for too long")
        return None

    def _release(self) -> None:
        with suppress(Stopped):
            if holds(self.folder, self.token):
                self.folder.remove(_OWNER)
        _ours.discard(self.token)

    def close(self) -> None:
        self._released.set()
        self._renewer.join()
        self._release()
