"""One command at a time in a folder.

On a disk the lock is the operating system's, and dies with its holder. An object store has none, so there the holder
renews a lease. Either way its token is in the folder, and a worker left over from a dead command, which finds
another token there, writes nothing.
"""

import socket
import threading
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from filelock import FileLock, Timeout

from pipeline.store.folder import STAGING, Folder
from sim.errors import BadInput, Stopped

_OWNER = "_owner.json"
_LEASE_SECONDS = 60


def _owner(folder: Folder) -> dict[str, Any] | None:
    with suppress(BadInput):
        return folder.read_json(_OWNER)
    return None


def holder(folder: Folder) -> str | None:
    """The live command that works in `folder`, in words, if there is one."""
    owner = _owner(folder)
    if owner is None:
        return None
    alive = time.time() - owner["renewed"] < _LEASE_SECONDS
    if owner["host"] == socket.gethostname():
        try:
            process = psutil.Process(owner["pid"])
            alive = abs(process.create_time() - owner["started"]) < 2 and process.status() != psutil.STATUS_ZOMBIE
        except psutil.Error:
            alive = False
    return f"process {owner['pid']} on {owner['host']}" if alive else None


def holds(folder: Folder, token: str) -> bool:
    return (_owner(folder) or {}).get("token") == token


class Lock:
    def __init__(self, folder: Folder) -> None:
        self.folder, self.token = folder, uuid.uuid4().hex
        self._file = None if folder.bucket else FileLock(Path(folder.path, "_lock"), blocking=False)
        self._released = threading.Event()
        self._renewer = threading.Thread(target=self._keep, daemon=True)
        if self._file is not None:
            try:
                self._file.acquire()
            except Timeout:
                raise self._refusal() from None
            except OSError as error:
                raise Stopped(f"cannot write in {folder}: {error.strerror}; mend that, or give another out") from None
        elif holder(folder):
            raise self._refusal()
        for name in folder.names(STAGING):
            folder.remove(f"{STAGING}/{name}")
        self._renew()
        self._renewer.start()

    def _refusal(self) -> BadInput:
        who = holder(self.folder) or "another command"
        return BadInput(f"{self.folder} is in use by {who}; wait for it to end, or give another out")

    def _renew(self) -> None:
        me = psutil.Process()
        owner = {"token": self.token, "host": socket.gethostname(), "pid": me.pid, "started": me.create_time()}
        self.folder.write_json(_OWNER, owner | {"renewed": time.time()})

    def _keep(self) -> None:
        while not self._released.wait(_LEASE_SECONDS / 4):
            with suppress(Stopped):
                if holds(self.folder, self.token):
                    self._renew()

    def close(self) -> None:
        self._released.set()
        self._renewer.join()
        with suppress(Stopped):
            if holds(self.folder, self.token):
                self.folder.remove(_OWNER)
        if self._file is not None:
            self._file.release()
