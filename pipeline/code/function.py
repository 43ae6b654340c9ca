"""A user's function, named as `file.py:function` or `package.module:function`, or given as an object."""

import importlib.util
import inspect
import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeline.code.live import capture
from pipeline.code.snapshot import Snapshot, locate
from sim.errors import BadInput, suggestion


@dataclass(frozen=True)
class UserFunction:
    """`reference` finds it again from any folder, and `fingerprint` changes when it is edited."""

    name: str
    reference: str
    fingerprint: str
    module: str = ""
    snapshot: Snapshot | None = None
    pickled: bytes | None = None

    def load(self) -> Callable[..., Any]:
        if self.pickled:
            return pickle.loads(self.pickled)
        try:
            module = self.snapshot.load(self.module) if self.snapshot else importlib.import_module(self.module)
        except (Exception, SystemExit) as error:
            raise BadInput(f"importing {self.reference} raised {error!r}; mend it, or install what it needs") from None
        function = getattr(module, self.name, None)
        if not callable(function):
            others = [name for name, value in vars(module).items() if inspect.isfunction(value)]
            raise BadInput(f"{self.reference}: there is no function {self.name}; {suggestion(self.name, others)}")
        return function

    def check_call(self, leading: tuple[str, ...], params: Mapping[str, Any]) -> None:
        """Refuse now a call that would fail in every run."""
        signature = inspect.signature(self.load())
        if not any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values()):
            accepted = list(signature.parameters)[len(leading) :]
            for key in params.keys() - accepted:
                raise BadInput(f"{self.name} does not take params.{key}; {suggestion(key, accepted)}")
        try:
            signature.bind(*leading, **params)
        except TypeError as error:
            call = f"{self.name}({', '.join(leading)}, **params)"
            raise BadInput(f"the call {call} would fail: {error}; mend its arguments or params") from None


def find(given: Any, base: Path) -> UserFunction:
    if callable(given):
        name = getattr(given, "__name__", type(given).__name__)
        pickled, fingerprint = capture(given)
        return UserFunction(name, f"<function {name}>", fingerprint, pickled=pickled)
    module, _, name = str(given).rpartition(":")
    if module.endswith(".py"):
        file = (base / Path(module).expanduser()).resolve()
        if not file.is_file() or "." in file.stem:
            raise BadInput(f"{file} is missing, or has a dot in its name; paths start from the study file's folder")
        snapshot = Snapshot.take(file.parent, file.stem)
        return UserFunction(name, f"{file}:{name}", f"{name} {snapshot.digest}", file.stem, snapshot)
    if not all(part.isidentifier() for part in module.split(".")):
        raise BadInput(f"cannot read {given!r}; write file.py:function or package.module:function")
    for root in (base, Path.cwd()):
        if locate(root, module):
            snapshot = Snapshot.take(root, module)
            return UserFunction(name, given, f"{name} {snapshot.digest}", module, snapshot)
    top = module.partition(".")[0]
    spec = importlib.util.find_spec(top)
    if spec is None:
        raise BadInput(f"there is no module {top}; install it, or name the file as file.py:function")
    root = Path(next(iter(spec.submodule_search_locations or [spec.origin or ""]))).parent
    return UserFunction(name, given, f"{given} {Snapshot.take(root, module, within=top).digest}", module)
