"""Makes calls in a child process, so that one that hangs or kills its process can be named and survived."""

import contextlib
import ctypes
import json
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import Any, NamedTuple

import cloudpickle

from pipeline.config import CONF
from sim.errors import Stopped

_START = "import sys; sys.path.append(sys.argv[1]); from pipeline.code.sandbox import keep; keep(*sys.argv[2:])"
_PR_SET_PDEATHSIG = 1


class Died(Exception):
    """The call ended its process, or was ended for taking too long."""


class _Exit(NamedTuple):
    status: int


class Sandbox:
    """Calls the function that `make` returns. A keeper process forks the caller, and a new one when that dies."""

    def __init__(self, make: Callable[[], Callable[..., Any]], timeout: float | None) -> None:
        self._make, self._timeout = make, timeout
        self._keeper: subprocess.Popen[bytes] | None = None

    def _start(self) -> None:
        self._pipe, theirs = Pipe()
        command = [sys.executable, "-P", "-c", _START, str(CONF.parent), str(theirs.fileno()), json.dumps(sys.path)]
        with theirs:
            self._keeper = subprocess.Popen(command, pass_fds=[theirs.fileno()], stdin=subprocess.DEVNULL)
        self._pipe.send_bytes(cloudpickle.dumps((self._make, self._timeout)))

    def __call__(self, *arguments: Any) -> Any:
        try:
            if self._keeper is None:
                self._start()
            self._pipe.send_bytes(cloudpickle.dumps(arguments))
            result = self._pipe.recv()
        except (EOFError, OSError):
            self.close()
            raise Stopped("the model's process could not be started; check that the model's file imports") from None
        if not isinstance(result, _Exit):
            return result
        if result.status == -signal.SIGALRM and self._timeout:
            raise Died(f"it ran past the timeout of {self._timeout:g} s")
        status = result.status
        how = f"signal {-status}, {signal.strsignal(-status)}" if status < 0 else f"exit status {status}"
        raise Died(f"it killed its process ({how})")

    def close(self) -> None:
        if self._keeper:
            self._pipe.close()
            self._keeper.terminate()
            self._keeper.wait()
            self._keeper = None


def _die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _stop_clock_while_compiling() -> None:
    """Each new child compiles or loads its kernels. If that counted, a short timeout would end every one of them."""
    from numba.core import event

    left: list[float] = []

    class Pause(event.Listener):
        def on_start(self, _: Any) -> None:
            left.append(signal.setitimer(signal.ITIMER_REAL, 0)[0])

        def on_end(self, _: Any) -> None:
            signal.setitimer(signal.ITIMER_REAL, left.pop())

    event.register("numba:compiler_lock", Pause())


def _serve(pipe: Connection, request: bytes, make: Callable[[], Callable[..., Any]], timeout: float | None) -> None:
    """Answer `request` and those after it. The kernel enforces the timeout, so it holds in compiled code too."""
    _die_with_parent()
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    function = make()
    with contextlib.suppress(EOFError, OSError):
        while True:
            arguments = cloudpickle.loads(request)
            signal.setitimer(signal.ITIMER_REAL, timeout or 0)
            result = function(*arguments)
            signal.setitimer(signal.ITIMER_REAL, 0)
            sys.stdout.flush()
            pipe.send(result)
            request = pipe.recv_bytes()


def keep(descriptor: str, path: str) -> None:
    """The keeper's loop. It has done macrorep's imports, so a new child is quick, and it runs no user's code."""
    _die_with_parent()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.path += [entry for entry in json.loads(path) if entry not in sys.path]
    pipe = Connection(int(descriptor))
    with contextlib.suppress(EOFError, OSError):
        make, timeout = pipe.recv()
        if timeout:
            _stop_clock_while_compiling()
        while True:
            request = pipe.recv_bytes()
            if not (child := os.fork()):
                try:
                    _serve(pipe, request, make, timeout)
                finally:
                    os._exit(1)

            def end(*_: Any, child: int = child) -> None:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(child, signal.SIGKILL)
                os._exit(0)

            signal.signal(signal.SIGTERM, end)
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            pipe.send(_Exit(status))
