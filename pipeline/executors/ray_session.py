"""Starts a private Ray on this machine, or joins a cluster, and leaves nothing behind."""

import ipaddress
import logging
import os
import secrets
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import Any

import psutil

from pipeline.config.schema import ExecutorConfig
from pipeline.executors import cores
from pipeline.executors.janitor import ray_processes
from sim.errors import BadInput, Stopped

_QUIET = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0"}
# Without this, Ray listens on the machine's outward address.
_LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
_TESTED = "2.61"
_OBJECT_STORE_BYTES = 2**29
_LONGEST_TEMP = 20  # We add 13 bytes to it and Ray up to 70, and a socket's path is limited to 103 on macOS.


def private_environment(home: Path) -> dict[str, str]:
    """The variables under which Ray listens on loopback alone, asks for a token, and contacts nothing.

    Unless it finds a cluster's configuration in its home, Ray asks the cloud metadata services where it runs.
    """
    (home / "ray_bootstrap_config.yaml").write_text("{}\n")
    token = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
    return _QUIET | _LOOPBACK | _ONE_THREAD | token | {"HOME": str(home)}


@contextmanager
def _environment(variables: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in variables}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            os.environ.pop(name, None) if value is None else os.environ.update({name: value})


def _reread_environment() -> None:
    """Ray reads its settings once, and the caller may have imported it before or may use it afterwards."""
    try:
        from ray._private import ray_constants
        from ray._raylet import AuthenticationTokenLoader, Config  # type: ignore[attr-defined]

        outward = ray_constants.env_bool(ray_constants.ENABLE_RAY_CLUSTERS_ENV_VAR, sys.platform == "linux")
        ray_constants.ENABLE_RAY_CLUSTER = outward
        ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = ray_constants.env_bool("RAY_ENABLE_UV_RUN_RUNTIME_ENV", True)
        Config.initialize("")
        AuthenticationTokenLoader.instance().reset_cache()
    except (ImportError, AttributeError, TypeError) as error:
        # Without these, nothing would keep a private Ray on loopback.
        raise RuntimeError(f"this version of Ray has changed ({error}); install ray=={_TESTED}.*") from None


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """Half a start or half a shutdown would leave processes behind. This also undoes Ray's own SIGTERM handler."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    before = {
        number: signal.signal(number, lambda n, _: caught.append(n)) for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    if caught:
        signal.raise_signal(caught[0])


@contextmanager
def _session(variables: Mapping[str, str], **options: Any) -> Iterator[Any]:
    # Ray finds its token again on later calls, so that stays set. The caller gets its home back at once.
    lasting = {name: value for name, value in variables.items() if name.startswith("RAY_")}
    me = psutil.Process()
    with _environment(lasting):
        import ray

        _reread_environment()
        try:
            with _signals_deferred(), _environment(variables), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                ray.init(logging_level=logging.ERROR, log_to_driver=False, **options)
            yield ray
        finally:
            with _signals_deferred():
                started = ray_processes(me, options["_temp_dir"]) if "_temp_dir" in options else set()
                ray.shutdown()
                for process in started:
                    with suppress(psutil.Error):
                        process.kill()


def _temp_parent() -> str:
    """A folder that can be written, and whose path is short enough for Ray's sockets."""
    variables = [os.environ.get(name) for name in ("RAY_TMPDIR", "TMPDIR", "XDG_RUNTIME_DIR")]
    for folder in filter(None, [*variables, "/tmp", "/var/tmp", "/dev/shm", tempfile.gettempdir(), str(Path.home())]):
        if len(os.fsencode(folder)) <= _LONGEST_TEMP and os.access(folder, os.W_OK | os.X_OK):
            return folder
    raise OSError(f"it needs a folder to write in whose path has at most {_LONGEST_TEMP} bytes; name one as TMPDIR")


@contextmanager
def _private(cpus: int | None) -> Iterator[Any]:
    with tempfile.TemporaryDirectory(prefix="mr", dir=_temp_parent(), ignore_cleanup_errors=True) as temp:
        variables = private_environment(Path(temp)) | {"RAY_TMPDIR": temp}
        memory = min(_OBJECT_STORE_BYTES, psutil.virtual_memory().available // 4)
        options = {"num_cpus": cpus or cores.available(), "include_dashboard": False, "object_store_memory": memory}
        # Ray opens its folder to all users, so it gets one inside ours, which stays private.
        options |= {"address": "local", "_temp_dir": f"{temp}/r"}
        script = [sys.executable, "-P", str(Path(__file__).with_name("janitor.py")), temp]
        silent: dict[str, Any] = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
        with (
            subprocess.Popen(script, bufsize=0, stdin=subprocess.PIPE, start_new_session=True, **silent) as janitor,
            _session(variables, **options) as ray,
        ):
            with suppress(OSError):
                janitor.stdin.write(b"started\n")  # type: ignore[union-attr]
            yield ray


def _reach(address: str) -> bool:
    """Whether the cluster is on loopback. Ray itself would wait for minutes at an address where nothing listens."""
    if address == "auto":
        return False
    host, _, port = address.rpartition(":")
    if "://" in address or not host or not port.isdecimal() or int(port) > 65535:
        raise BadInput(f"executor.address must be auto or the head node's host:port, not {address}")
    try:
        with socket.create_connection((host.strip("[]"), int(port)), timeout=10) as connection:
            return ipaddress.ip_address(connection.getpeername()[0]).is_loopback
    except OSError as error:
        raise BadInput(f"no Ray cluster answers at {address} ({error}); check executor.address") from None


def running() -> bool:
    """Whether this process is connected to a Ray."""
    return "ray" in sys.modules and sys.modules["ray"].is_initialized()


@contextmanager
def connected(config: ExecutorConfig) -> Iterator[tuple[Any, bool]]:
    """The module `ray`, connected, and whether this Ray is private. A Ray that the caller started is used as it is."""
    # Ray prints its notices on standard output, which is for results.
    with redirect_stdout(sys.stderr), _connected(config) as connection:
        yield connection


@contextmanager
def _connected(config: ExecutorConfig) -> Iterator[tuple[Any, bool]]:
    if running():
        yield sys.modules["ray"], False
        return
    if config.address:
        session = _session(_QUIET | (_LOOPBACK if _reach(config.address) else {}), address=config.address)
    else:
        session = _private(config.cpus)
    joined = False
    try:
        with session as ray:
            joined = True
            yield ray, not config.address
    except Exception as error:
        if joined:
            raise
        cause = " ".join(str(error).split())[:400]
        if config.address:
            raise BadInput(f"cannot join the Ray cluster at {config.address}: {cause}") from None
        raise Stopped(f"Ray did not start ({cause}); executor=serial runs without it") from None
    finally:
        if "ray" in sys.modules:
            with suppress(RuntimeError):
                _reread_environment()
