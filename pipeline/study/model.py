"""The simulation model of a study, built in or the user's own, with its params."""

import glob
import json
import os
import pickle
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from pipeline.code.facts import file_digest, files_digest
from pipeline.code.function import UserFunction, find
from pipeline.code.live import capture
from pipeline.config.compose import choices
from pipeline.config.typed import build, under
from sim import registry
from sim.errors import BadInput, suggestion
from sim.inputs import Distribution
from sim.models import BuiltIn

_LEADING = ("inputs", "rng")


@dataclass(frozen=True)
class Model:
    """`function` is None for a built-in model. `recorded` is the params as text can hold them.

    `asked` are those of `seed` and `workdir` that the function is to be given. `depends` maps the path of each file
    that the study lists to its digest.
    """

    reference: str
    function: UserFunction | None
    pickled_params: bytes
    recorded: dict[str, Any]
    asked: tuple[str, ...] = ()
    depends: dict[str, str] = field(default_factory=dict)

    @property
    def code(self) -> str:
        """The fingerprint of its code alone."""
        return self.function.fingerprint if self.function else self.reference

    @property
    def fingerprint(self) -> str:
        return f"{self.code}, depends {files_digest(self.depends)}" if self.depends else self.code

    @cached_property
    def params(self) -> dict[str, Any]:
        return pickle.loads(self.pickled_params)

    @cached_property
    def built_in(self) -> BuiltIn | None:
        return None if self.function else self._build(self.params)

    def _build(self, params: dict[str, Any]) -> BuiltIn:
        return build(registry.module("sim.models", self.reference).Model, params, "params")

    def bound(self, changes: Mapping[str, Any]) -> Callable[..., Any]:
        """The function of (inputs, rng) for these changes to the params."""
        if self.function:
            # Each run gets its own copy of the params, so that one that alters them cannot affect the next.
            function = self.function.load()
            return lambda inputs, rng: function(inputs, rng, **pickle.loads(self.pickled_params) | dict(changes))
        return self._build(self.params | dict(changes))

    def check(self, inputs: Mapping[str, Distribution]) -> list[str]:
        """Refuse inputs that the model cannot run on, and give its warnings."""
        if self.built_in is None:
            return []
        needed, inputs = self.built_in.inputs(), _with_members(inputs)
        for name in [name for name in inputs if needed is not None and name not in needed]:
            raise BadInput(f"the model {self.reference} has no input {name}; {suggestion(name, needed or ())}")
        for name in [name for name in needed or () if name not in inputs]:
            raise BadInput(f"the model {self.reference} needs the input {name}; add inputs.{name}")
        for name in [name for name, draw in inputs.items() if getattr(draw, "textual", False)]:
            raise BadInput(f"inputs.{name} holds labels, and the model {self.reference} needs numbers; give it those")
        return self.built_in.check(inputs)


def _with_members(inputs: Mapping[str, Any]) -> dict[str, Distribution]:
    """The inputs, with each joint one replaced by its columns."""
    found: dict[str, Distribution] = {}
    for name, draw in inputs.items():
        found |= draw.members() if hasattr(draw, "members") else {name: draw}
    return found


def _recorded(value: Any) -> Any:
    try:
        return json.loads(json.dumps(value, allow_nan=False))
    except (TypeError, ValueError):
        return repr(value) if isinstance(value, float) else f"<{type(value).__name__} {capture(value)[1]}>"


def strings_in(value: Any) -> list[str]:
    """The strings and paths in some params."""
    if isinstance(value, str | Path):
        return [str(value)]
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ()
    return [text for part in parts for text in strings_in(part)]


def _listed(patterns: Iterable[str], base: Path) -> dict[str, str]:
    """The digest of each file that `depends` names. A folder stands for all the files in it."""
    found: dict[str, str] = {}
    for pattern in patterns:
        exact = base / Path(pattern).expanduser()
        names = glob.glob(str(Path(pattern).expanduser()), root_dir=base, recursive=True)  # noqa: PTH207
        matches = [exact] if os.path.lexists(exact) else [base / name for name in names]
        files = [file for match in matches for file in (match, *match.rglob("*")) if file.is_file()]
        if not files:
            raise BadInput(f"depends: no file matches {pattern}; paths start from {base}")
        found |= {os.path.normpath(file): file_digest(str(file)) for file in files if "__pycache__" not in file.parts}
    return found


def _asked(function: UserFunction, params: Mapping[str, Any]) -> tuple[str, ...]:
    """A param of the same name wins. So does a default for `workdir` that names a folder, which may hold its files."""
    keywords = function.keywords(_LEADING)
    if str(keywords.get("workdir") or ".") != ".":
        del keywords["workdir"]
    return tuple(name for name in ("seed", "workdir") if name in keywords and name not in params)


def resolve(given: Any, params: dict[str, Any], base: Path, depends: Iterable[str] = ()) -> Model:
    with under("params"):
        pickled, recorded = capture(params)[0], {key: _recorded(value) for key, value in params.items()}
    listed = _listed(depends, base)
    if isinstance(given, str) and ":" not in given:
        if given not in choices("model"):
            hint = f"write {given}:function" if given.endswith(".py") else suggestion(given, choices("model"))
            raise BadInput(f"model: {given} is neither a built-in model nor file.py:function; {hint}")
        return Model(given, None, pickled, recorded, (), listed)
    with under("model"):
        function = find(given, base, strings_in(params))
        asked = _asked(function, params)
        function.check_call(_LEADING, dict.fromkeys(asked) | params)
    return Model(function.reference, function, pickled, recorded, asked, listed)
