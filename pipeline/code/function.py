"""A user's function, named as `file.py:function` or `package.module:function`, or given as an object."""

import inspect
import pickle
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from pipeline.code import live, modules
from pipeline.code.bundle import Bundle
from pipeline.code.facts import files_digest, imported_by, text_digest
from pipeline.code.place import Place, package_root, place_of
from pipeline.code.snapshot import Snapshot, locate
from pipeline.code.surroundings import Surroundings
from sim.errors import BadInput, suggestion

_surroundings: dict[str, Surroundings] = {}
"""Studies with the same code share its modules, so that a sweep imports and compiles them once."""


@dataclass(frozen=True)
class UserFunction:
    """`reference` finds it again from any folder, and `fingerprint` changes when it is edited.

    `imports` are the top-level modules that its code names, and `sources` the files that the fingerprint covers.
    `bundle` holds its other files on the way to a cluster.
    """

    name: str
    reference: str
    fingerprint: str
    place: Place
    imports: frozenset[str]
    module: str = ""
    sources: frozenset[str] = frozenset()
    snapshot: Snapshot | None = None
    pickled: bytes | None = None
    bundle: Bundle | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "surroundings"}

    @cached_property
    def surroundings(self) -> Surroundings:
        """Those of an earlier study with this code, unless a file that it used has changed."""
        mirror = self.bundle.mirror(self.place.folders) if self.bundle else ""
        code = (self.snapshot.root, self.snapshot.digest) if self.snapshot else self.fingerprint
        key = text_digest([code, self.place, mirror])
        kept = _surroundings.get(key)
        if kept and not kept.is_outdated():
            return kept
        if kept and kept.importer:
            kept.importer.forget()
        _surroundings[key] = Surroundings(key, self.place, self.snapshot, self.imports, mirror)
        return _surroundings[key]

    def load(self) -> Callable[..., Any]:
        if self.pickled:
            return pickle.loads(self.pickled)
        try:
            module = self.surroundings.load(self.module)
        except (Exception, SystemExit) as error:
            raise BadInput(f"importing {self.reference} raised {error!r}; mend it, or install what it needs") from None
        function = getattr(module, self.name, None)
        if not callable(function):
            others = [name for name, value in vars(module).items() if inspect.isfunction(value)]
            raise BadInput(f"{self.reference}: there is no function {self.name}; {suggestion(self.name, others)}")
        if self.snapshot:
            modules.lend(self.snapshot.root)
        return function

    def with_its_files(self) -> "UserFunction":
        """It, with the other files that its import reads in its fingerprint and its bundle.

        This is for a function that is not watched while it runs, as a model is.
        """
        self.load()
        read = None if self.pickled else self.surroundings.read_at_import
        others = {path: digest for path, digest in (read or {}).items() if path not in self.sources}
        if not others:
            return self
        fingerprint = f"{self.fingerprint}, files {files_digest(others)}"
        return replace(self, fingerprint=fingerprint, bundle=_bundle(frozenset(others.items())))

    def keywords(self, leading: tuple[str, ...]) -> dict[str, Any]:
        """The arguments that it takes by name after the `leading` ones, each with its default or else None."""
        function = self.load()
        parameters = list(inspect.signature(function).parameters.values())
        positional = [p.name for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
        taken = {*positional[: len(leading)], *getattr(function, "keywords", ())}
        named = [p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY) and p.name not in taken]
        return {p.name: None if p.default is p.empty else p.default for p in named}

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


@lru_cache(maxsize=16)
def _bundle(digests: frozenset[tuple[str, str]]) -> Bundle:
    """The jobs of a sweep share one copy of these files."""
    return Bundle.of({path for path, _ in digests}, set(), ())


def _imports(snapshot: Snapshot) -> frozenset[str]:
    return frozenset(name for _, text in snapshot.sources.values() for name in imported_by(text))


def _from_snapshot(
    name: str, reference: str, module: str, snapshot: Snapshot, base: Path, mentions: Iterable[str]
) -> UserFunction:
    place = place_of(Path(snapshot.root), base, {*snapshot.mentions(), *mentions})
    imports = _imports(snapshot).difference(snapshot.sources)
    return UserFunction(name, reference, f"{name} {snapshot.digest}", place, imports, module, snapshot.files, snapshot)


def _in_file(name: str, file: Path, base: Path, mentions: Iterable[str]) -> UserFunction:
    if not file.is_file() or "." in file.stem:
        raise BadInput(f"{file} is missing, or has a dot in its name; paths start from the study file's folder")
    module, snapshot, root = file.stem, Snapshot.take(file.parent, file.stem), package_root(file.parent)
    parts = file.relative_to(root).with_suffix("").parts
    if root != file.parent and snapshot.needs_its_package(parts[0]):
        module = ".".join(parts).removesuffix(".__init__")
        snapshot = Snapshot.take(root, module)
    return _from_snapshot(name, f"{file}:{name}", module, snapshot, base, mentions)


def _in_module(name: str, module: str, base: Path, mentions: Iterable[str]) -> UserFunction:
    given, top = f"{module}:{name}", module.partition(".")[0]
    roots = [root for root in (base, Path.cwd()) if locate(root, module)]
    spec = None if roots else modules.installed(top)
    if spec is None:
        roots += [root for root in (base / "src", Path.cwd() / "src") if locate(root, module)]
        if not roots:
            raise BadInput(f"there is no module {top}; install it, or name the file as file.py:function")
        return _from_snapshot(name, given, module, Snapshot.take(roots[0], module), base, mentions)
    root = Path(next(iter(spec.submodule_search_locations or [spec.origin or ""]))).parent
    installed = Snapshot.take(root, module, within=top)
    place = place_of(None, base, {*installed.mentions(), *mentions})
    imports = _imports(installed) | {top}
    return UserFunction(name, given, f"{given} {installed.digest}", place, imports, module, installed.files)


def find(given: Any, base: Path, mentions: Iterable[str] = ()) -> UserFunction:
    """The function that `given` is or names. `mentions` are strings that it will be given, which may be paths."""
    if callable(given):
        name = getattr(given, "__name__", type(given).__name__)
        pickled, fingerprint = live.capture(given)
        imports, strings = live.contents(given)
        place = place_of(None, base, {*strings, *mentions})
        return UserFunction(name, f"<function {name}>", fingerprint, place, frozenset(imports), pickled=pickled)
    module, _, name = str(given).rpartition(":")
    if module.endswith(".py"):
        return _in_file(name, (base / Path(module).expanduser()).resolve(), base, mentions)
    if not all(part.isidentifier() for part in module.split(".")):
        raise BadInput(f"cannot read {given!r}; write file.py:function or package.module:function")
    return _in_module(name, module, base, mentions)
