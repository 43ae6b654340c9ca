"""The command line. It imports a command only to run it, so that `--help` is quick."""

import argparse
import gc
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn, TextIO

from macrorep import __version__
from macrorep._shadow import own_modules
from macrorep.errors import BadInput, NoEstimate, Stopped

_STUDY = "[STUDY.yaml] [key=value ...]"
# Each command's module, what its first word names, its usage and its purpose.
_COMMANDS = {
    "analyze": ("study", None, _STUDY, "an interval for your model that includes the uncertainty of its inputs"),
    "compare": ("compare", None, _STUDY, "which of several scenarios is better, and how sure that is"),
    "fit": ("fit", "FILE", "FILE [key=value ...]", "weigh the candidate distributions for a file of data"),
    "calibrate": ("calibrate", None, _STUDY, "measure the coverage that each method reaches on your model"),
    "run": ("study", None, _STUDY, "measure risk and coverage on data generated from a known truth"),
    "metamodel": ("metamodel", "SOURCE", "SOURCE [key=value ...]", "fit and test a polynomial for a sweep or a table"),
    "reproduce": ("reproduce", None, "[paper=NAME] [scale=quick|paper]", "rebuild the tables of the five publications"),
    "status": ("status", "DIR", "DIR", "how far a study is, with its results so far"),
    "report": ("report", "DIR", "DIR", "write report.html, and export its tables and figures"),
    "replay": ("replay", "DIR", "DIR macrorep=N method=NAME draw=N rep=N", "repeat one run in this process"),
}


# Hydra's flags that have no meaning here, and what to use in their place.
_HYDRA_FLAGS = {
    "--info": "--cfg job prints the settings",
    "--package": "--cfg job prints all the settings",
    "--hydra-help": "docs/sweeps.md lists what macrorep takes of Hydra",
    "--experimental-rerun": "the same command resumes a study, and its config.yaml runs as a study file",
    "--shell-completion": "docs/reference.md lists the keys",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        for flag, remedy in _HYDRA_FLAGS.items():
            if message.startswith("unrecognized") and flag in message:
                self.exit(2, f"error: Hydra's {flag} is not supported; {remedy}\n")
        self.exit(2, f"error: {message}; see {self.prog} --help\n")


def _parse(words: Sequence[str]) -> argparse.Namespace:
    top = _Parser(prog="macrorep", description="Simulation confidence intervals that include input uncertainty.")
    top.add_argument("--version", action="version", version=f"macrorep {__version__}", help="show the version and exit")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (module, first, usage, purpose) in _COMMANDS.items():
        parser = commands.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.", allow_abbrev=False)
        parser.usage = f"macrorep {name} [options] {usage}"
        parser.set_defaults(command=name, module=module)
        if first:
            parser.add_argument("path", metavar=first)
        if usage != "DIR":
            parser.add_argument("words", nargs="*", metavar="key=value", help="the keys are in docs/reference.md")
        if module in ("study", "compare"):
            parser.add_argument("-m", "--multirun", action="store_true", help="sweep the keys given as key=a,b,c")
            parser.add_argument("--cfg", choices=["job"], help="print the resolved settings and run nothing")
            parser.add_argument("--resolve", action="store_true", help="as in Hydra; --cfg job resolves in any case")
        if usage == _STUDY:
            parser.add_argument("-cd", "--config-dir", "-cp", "--config-path", metavar="DIR", help="your config folder")
            parser.add_argument("-cn", "--config-name", metavar="NAME", help="the study file in it, without .yaml")
        if name == "calibrate":
            parser.add_argument("--cost", action="store_true", help="print the expected cost and stop")
        if name not in ("report", "replay", "reproduce"):
            parser.add_argument("--json", action="store_true", help="print the result as JSON")
    if words and words[0] in _COMMANDS:
        return commands.choices[words[0]].parse_intermixed_args(words[1:])
    return top.parse_args(words or ["--help"])


def _config_words(arguments: argparse.Namespace) -> list[str]:
    """The study file and the search path that --config-dir and --config-name stand for."""
    folder, name = Path(arguments.config_dir or ".").expanduser(), arguments.config_name
    if arguments.config_dir is None and name is None:
        return []
    words = [f"hydra.searchpath=['{folder.as_posix()}']"]
    if name is None:
        has_file = any("=" not in word and not word.startswith("~") for word in arguments.words)
        return words if has_file or not (folder / "config.yaml").exists() else [str(folder / "config.yaml"), *words]
    return [str(folder / (name if name.endswith((".yaml", ".yml")) else f"{name}.yaml")), *words]


def _command(module: str) -> ModuleType:
    """Imports leave next to no garbage, and looking for it would add a sixth to their time."""
    gc.disable()
    try:
        return importlib.import_module(f"pipeline.commands.{module}")
    finally:
        gc.freeze()
        gc.enable()


def _run(arguments: argparse.Namespace) -> str:
    if getattr(arguments, "resolve", False) and not arguments.cfg:
        raise BadInput("--resolve only prints the settings; add --cfg job")
    if "config_dir" in arguments:
        arguments.words = [*_config_words(arguments), *arguments.words]
    return _command(arguments.module).main(arguments)


def _close(stream: TextIO) -> None:
    """Its reader has gone, as with `| head`. Python would fail again when it flushes the stream at its exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _print(text: str, stream: TextIO) -> None:
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except BrokenPipeError:
        _close(stream)


def _interrupt(number: int, _: Any) -> NoReturn:
    raise KeyboardInterrupt


def _fail(status: int, message: str, error: BaseException) -> int:
    _print("\n".join([message, *getattr(error, "__notes__", ())]), sys.stderr)
    return status


@own_modules()
def main(words: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 2 bad input, 1 anything else."""
    arguments = _parse(sys.argv[1:] if words is None else words)
    before = {number: signal.signal(number, _interrupt) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        _print(_run(arguments), sys.stdout)
    except (BadInput, NoEstimate) as error:
        return _fail(2, f"error: {error}", error)
    except Stopped as error:
        return _fail(1, f"error: {error}", error)
    except KeyboardInterrupt as error:
        return _fail(1, "Interrupted.", error)
    except MemoryError as error:
        return _fail(1, "error: out of memory; lower draws, reps, budget, n or executor.cpus", error)
    except BrokenPipeError as error:
        _close(sys.stdout)
        return _fail(1, "error: the output was closed before the command had finished", error)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    return 0
