"""A worker process beside the driver, which is ready at once and can die or hang without harm to the driver."""

import ctypes
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
import warnings
from contextlib import suppress
from typing import IO, Any, NamedTuple, NoReturn

import psutil

from pipeline.config import CONF
from pipeline.executors import worker

# Once these have run, they hold threads or devices that a forked process cannot use.
_UNSAFE_TO_FORK = {"ray", "torch", "jax", "tensorflow", "cupy", "polars", "duckdb", "grpc", "mpi4py", "jpype", "rpy2"}
_PR_SET_PDEATHSIG = 1
_START = """
import os, pickle, sys
requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
root, path = pickle.load(requests)
sys.path.insert(0, root)
from pipeline.executors import child
sys.path.pop(0)
sys.path += [entry for entry in path if entry not in sys.path]
child.serve(requests, replies)
"""


class Raised(NamedTuple):
    """In place of the result of a task that met a fault in macrorep itself."""

    traceback: str


def can_fork() -> bool:
    """Whether a copy of this process is safe to use. It has no imports to do, which saves seconds."""
    return sys.platform == "linux" and not _UNSAFE_TO_FORK & sys.modules.keys()


def serve(requests: IO[bytes], replies: IO[bytes]) -> NoReturn:
    """The child's life: it answers requests until the driver ends."""
    try:
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        # The driver's own streams may lead to a notebook, or to a progress bar whose thread is not here.
        sys.stdout = sys.stderr = os.fdopen(2, "w", buffering=1, errors="backslashreplace", closefd=False)
        while True:
            request = pickle.load(requests)
            try:
                reply = pickle.dumps(worker.serve(*request, on_cluster=False))  # type: ignore[misc]
            except Exception:
                reply = pickle.dumps(Raised(traceback.format_exc()))
            replies.write(reply)
            replies.flush()
    finally:
        os._exit(1)


class Child:
    """The driver's end of the process."""

    def __init__(self, fork: bool) -> None:
        self._requests: IO[bytes]
        self._replies: IO[bytes]
        self._killing = threading.Lock()
        self._process = self._fork() if fork else self._spawn()

    def _fork(self) -> psutil.Process:
        (their_requests, our_requests), (our_replies, their_replies) = os.pipe(), os.pipe()
        with warnings.catch_warnings():
            # Python warns of any other thread. Ours renew locks and draw the progress, and the child needs neither.
            warnings.simplefilter("ignore", DeprecationWarning)
            pid = os.fork()
        if pid == 0:
            gc.freeze()  # Collecting the driver's objects would copy all of its memory.
            os.close(our_requests)
            os.close(our_replies)
            serve(os.fdopen(their_requests, "rb"), os.fdopen(their_replies, "wb"))
        os.close(their_requests)
        os.close(their_replies)
        self._requests, self._replies = os.fdopen(our_requests, "wb"), os.fdopen(our_replies, "rb")
        return psutil.Process(pid)

    def _spawn(self) -> psutil.Process:
        process = psutil.Popen([sys.executable, "-P", "-c", _START], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._requests, self._replies = process.stdin, process.stdout
        pickle.dump((str(CONF.parent), sys.path), self._requests)
        return process

    def ask(self, *request: Any) -> Any:
        """The reply to a request. Raises EOFError if the process has died."""
        try:
            pickle.dump(request, self._requests)
            self._requests.flush()
            return pickle.load(self._replies)
        except (OSError, pickle.UnpicklingError):
            raise EOFError from None

    @property
    def alive(self) -> bool:
        with suppress(psutil.Error):
            return self._process.is_running() and self._process.status() != psutil.STATUS_ZOMBIE
        return False

    def kill(self) -> None:
        """End the process, and those that the model started."""
        with self._killing:
            family = [self._process]
            with suppress(psutil.Error):
                family += self._process.children(recursive=True)
            for process in family:
                with suppress(psutil.Error):
                    process.kill()
            self._process.wait()

    def close(self) -> None:
        """Close the pipes, once nothing is being asked."""
        for pipe in (self._requests, self._replies):
            with suppress(OSError):
                pipe.close()
