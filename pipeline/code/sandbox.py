"""Makes calls in a child process, so that one that hangs or kills its process can be named and survived."""

import contextlib
import ctypes
import json
import mmap
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import Any, NamedTuple

import cloudpickle

from pipeline.code import printing
from pipeline.code.ownership import ROOT
from sim.errors import BadInput, Stopped

_START = "import sys; sys.path.append(sys.argv[1]); from pipeline.code.sandbox import keep; keep(*sys.argv[2:])"
_PR_SET_PDEATHSIG = 1


class Steps:
    """Lets a call in the child say where its steps begin and end. The kernel's timer holds in compiled code too."""

    def __init__(self, timeout: float | None) -> None:
        self._timeout = timeout
        self.begun = memoryview(mmap.mmap(-1, 8)).cast("q")
        """How many steps the present call has begun, in memory that the keeper shares."""

    def begin(self) -> None:
        self.begun[0] += 1
        if self._timeout:
            signal.setitimer(signal.ITIMER_REAL, self._timeout)

    def end(self) -> None:
        if self._timeout:
            signal.setitimer(signal.ITIMER_REAL, 0)


Make = Callable[[Steps], Callable[..., Any]]


class Died(Exception):
    """The call ended its process, or was ended for taking too long, when it had `begun` so many steps."""

    def __init__(self, how: str, begun: int) -> None:
        super().__init__(how)
        self.begun = begun


class _Exit(NamedTuple):
    status: int
    begun: int


class Sandbox:
    """Calls the function that `make` returns. A keeper process forks the caller, and a new one when that dies.

    The timeout is for each of the `Steps` of a call.
    """

    def __init__(self, make: Make, timeout: float | None) -> None:
        self._make, self._timeout = make, timeout
        self._keeper: subprocess.Popen[bytes] | None = None

    def _start(self) -> None:
        self._pipe, theirs = Pipe()
        command = [sys.executable, "-P", "-c", _START, str(ROOT), str(theirs.fileno()), json.dumps(sys.path)]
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
        if isinstance(result, BadInput):
            self.close()
            raise result
        if not isinstance(result, _Exit):
            return result
        if result.status == -signal.SIGALRM and self._timeout:
            raise Died(f"it ran past the timeout of {self._timeout:g} s", result.begun)
        status = result.status
        how = f"signal {-status}, {signal.strsignal(-status)}" if status < 0 else f"exit status {status}"
        raise Died(f"it killed its process ({how})", result.begun)

    def close(self) -> None:
        if self._keeper:
            self._pipe.close()
            self._keeper.terminate()
            self._keeper.wait()
            self._keeper = None


def _die_with_parent(how: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, how)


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


def _serve(pipe: Connection, request: bytes, make: Make, steps: Steps) -> None:
    """Answer `request` and those after it."""
    _die_with_parent(signal.SIGKILL)
    os.setpgid(0, 0)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    try:
        function = make(steps)
    except BadInput as error:
        # A model that cannot be loaded is no failed run.
        pipe.send(error)
        return
    with contextlib.suppress(EOFError, OSError):
        while True:
            result = function(*cloudpickle.loads(request))
            steps.begun[0] = 0
            printing.flush()
            pipe.send(result)
            request = pipe.recv_bytes()


def _end_programs(child: int) -> None:
    """End those that the model started, which are in the process group that `child` made."""
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(child, signal.SIGKILL)


def keep(descriptor: str, path: str) -> None:
    """The keeper's loop. It has done macrorep's imports, so a new child is quick, and it runs no user's code."""
    _die_with_parent(signal.SIGTERM)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.path += [entry for entry in json.loads(path) if entry not in sys.path]
    pipe = Connection(int(descriptor))
    with contextlib.suppress(EOFError, OSError):
        make, timeout = pipe.recv()
        steps = Steps(timeout)
        if timeout:
            _stop_clock_while_compiling()
        while True:
            request = pipe.recv_bytes()
            steps.begun[0] = 0
            if not (child := os.fork()):
                try:
                    _serve(pipe, request, make, steps)
                finally:
                    os._exit(1)

            def end(*_: Any, child: int = child) -> None:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(child, signal.SIGKILL)
                _end_programs(child)
                os._exit(0)

            signal.signal(signal.SIGTERM, end)
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            _end_programs(child)
            pipe.send(_Exit(status, steps.begun[0]))
