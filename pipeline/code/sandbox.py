"""Makes calls in a child process, so that one that hangs or kills its process can be named and survived."""

import contextlib
import ctypes
import json
import signal
import subprocess
import sys
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import Any

import cloudpickle

from pipeline.config import CONF
from pipeline.errors import Stopped

_START = "import sys; sys.path.append(sys.argv[1]); from pipeline.code.sandbox import serve; serve(*sys.argv[2:])"
_PR_SET_PDEATHSIG = 1


class Died(Exception):
    """The call ended its process, or was ended for taking too long."""


class Sandbox:
    """Calls the function that `make` returns in the child. A new child replaces one that died."""

    def __init__(self, make: Callable[[], Callable[..., Any]], timeout: float | None) -> None:
        self._make, self._timeout = make, timeout
        self._child: subprocess.Popen[bytes] | None = None

    def _start(self) -> subprocess.Popen[bytes]:
        self._pipe, theirs = Pipe()
        command = [sys.executable, "-P", "-c", _START, str(CONF.parent), str(theirs.fileno()), json.dumps(sys.path)]
        with theirs:
            child = subprocess.Popen(command, pass_fds=[theirs.fileno()], stdin=subprocess.DEVNULL)
        try:
            self._pipe.send_bytes(cloudpickle.dumps((self._make, self._timeout)))
            self._pipe.recv()
        except (EOFError, OSError):
            raise Stopped(f"the model's process ended with status {child.wait()} while loading the model") from None
        return child

    def __call__(self, *arguments: Any) -> Any:
        self._child = self._child or self._start()
        try:
            self._pipe.send_bytes(cloudpickle.dumps(arguments))
            return self._pipe.recv()
        except (EOFError, OSError):
            status = self._child.wait()
            self.close()
        if status == -signal.SIGALRM and self._timeout:
            raise Died(f"it ran past the timeout of {self._timeout:g} s")
        how = f"signal {-status}, {signal.strsignal(-status)}" if status < 0 else f"exit status {status}"
        raise Died(f"it killed its process ({how})")

    def close(self) -> None:
        if self._child:
            self._child.kill()
            self._child.wait()
            self._pipe.close()
            self._child = None


def serve(descriptor: str, path: str) -> None:
    """The child's loop. The kernel enforces the timeout, so it holds in compiled code too."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    sys.path += [entry for entry in json.loads(path) if entry not in sys.path]
    pipe = Connection(int(descriptor))
    with contextlib.suppress(EOFError, BrokenPipeError):
        make, timeout = pipe.recv()
        function = make()
        pipe.send(None)
        while True:
            arguments = pipe.recv()
            signal.setitimer(signal.ITIMER_REAL, timeout or 0)
            result = function(*arguments)
            signal.setitimer(signal.ITIMER_REAL, 0)
            pipe.send(result)
