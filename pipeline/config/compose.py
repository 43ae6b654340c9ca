"""From a command's arguments to its jobs: one, or those of a sweep."""

import itertools
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from pipeline.config import files, hydra_keys, limits, overrides
from pipeline.config.groups import Groups
from pipeline.config.held import hold, release
from pipeline.config.layers import choices, lay, layered, preset, remove, resolve
from pipeline.config.moved import relocated
from pipeline.config.schema import Config, validate
from pipeline.config.typed import keys_of, mapping
from sim.errors import BadInput

__all__ = ["Composed", "choices", "compose", "preset"]

_OVERRIDE = re.compile(r"~\w|[^/]*=|\+*\w+(/\w+)+(@[\w.]+)?=[\w,*()\[\]-]+$")
_AFTER_FILE = "<the name that the study file's path gives>"


@dataclass(frozen=True)
class Composed:
    """One job. `swept` has its values of the swept keys, and `base` is the folder that its paths start from.

    `named_after` is the study file, if the study has its name from that file's path.
    """

    config: Config
    swept: dict[str, Any]
    variables: dict[str, Any]
    base: Path
    named_after: Path | None = None


def _study_file(path: Path) -> dict[str, Any]:
    keys = files.read(path)
    if path.name == "config.yaml" and path.with_name("manifest.json").exists():
        # A result's own config lists its variables, whose values are already filled in.
        return relocated({key: keys[key] for key in keys_of(Config) if key in keys}, path.resolve().parent)
    return keys


class _Command:
    """A command's arguments, from which each of its jobs is composed."""

    def __init__(self, arguments: Iterable[Any], keywords: Mapping[str, Any], multirun: bool) -> None:
        self._held: dict[str, Any] = {}
        self._path: Path | None = None
        self._base, self._now, self._texts = Path.cwd(), datetime.now(), list[str]()
        self._out_is_files = False
        study: dict[str, Any] = {}
        for argument in arguments:
            study |= self._take(argument)
        mode = [text for text in self._texts if text.lstrip("+").startswith("hydra.mode=")]
        hydra = self._hydra(dict(study), overrides.parse(mode).values)
        self._multirun = multirun or hydra.get("mode") == "MULTIRUN"
        self._given = overrides.parse(self._texts, self._multirun)
        self._values = self._given.values | hold(keywords, self._held)
        searched = self._hydra(dict(study), self._values).get("searchpath", [])
        self._groups = Groups(study, [self._base, *_folders(searched)], self._given.appended)

    def _take(self, argument: Any) -> dict[str, Any]:
        """The keys of the study that one argument gives."""
        if isinstance(argument, Mapping):
            self._out_is_files &= "out" not in argument
            return hold(argument, self._held)
        if isinstance(argument, str) and _OVERRIDE.match(argument) and not os.path.isfile(argument):  # noqa: PTH113
            self._texts.append(argument)
            return {}
        if self._path or not isinstance(argument, str | os.PathLike):
            raise BadInput(f"cannot read the argument {argument!r}; give one study file, and then key=value")
        self._path = Path(argument).expanduser()
        self._base, self._out_is_files = self._path.resolve().parent, True
        return _study_file(self._path)

    @staticmethod
    def _hydra(*layers: dict[str, Any]) -> dict[str, Any]:
        """Hydra's own settings in these layers of keys."""
        keys: dict[str, Any] = {}
        for layer in layers:
            lay(keys, {key: value for key, value in layer.items() if str(key).partition(".")[0] == "hydra"})
        return hydra_keys.settings(keys.get("hydra"))

    def _keys(self, swept: dict[str, Any]) -> dict[str, Any]:
        keys = layered(self._groups, self._values | swept, _AFTER_FILE if self._path else None)
        for dotted in self._given.removed:
            remove(keys, dotted)
        return keys

    def _grid(self, swept: Mapping[str, Any], times: int = 1) -> list[dict[str, Any]]:
        listed = {key: overrides.sweep_values(key, given, self._groups.options) for key, given in swept.items()}
        limits.check_jobs(times * math.prod(map(len, listed.values())))
        return [dict(zip(listed, values, strict=True)) for values in itertools.product(*listed.values())]

    def points(self) -> Iterator[dict[str, Any]]:
        """Each job's values of the swept keys: those of the command line, and within them the study's own."""
        outers = self._grid(self._given.swept)
        for outer in outers:
            keys = self._keys(outer)
            declared = mapping(keys.get("sweep") or {}, "sweep")
            if self._multirun:
                declared = hydra_keys.swept(self._hydra(keys)) | declared
            own = {key: given for key, given in declared.items() if key not in self._values and key not in outer}
            yield from (inner | outer for inner in self._grid(own, len(outers)))

    def _set_out(self, keys: dict[str, Any], hydra: dict[str, Any], swept: dict[str, Any]) -> Path | None:
        """Settle between `out` and Hydra's folders. Gives the folder that `out` starts from, if not the current one."""
        given = [*self._values, *swept]
        folder = hydra_keys.out(hydra, bool(swept), self._multirun)
        folder_given = any(key.startswith("hydra") and key.endswith(("dir", "hydra")) for key in given)
        if folder and keys.get("out") is not None and folder_given == ("out" in given):
            raise BadInput("out and hydra.run.dir or hydra.sweep.dir both name the result's folder; remove one")
        if folder and "out" not in given and (folder_given or keys.get("out") is None):
            keys["out"] = folder
            return None
        return self._base if self._out_is_files and "out" not in given else None

    def job(self, number: int, swept: dict[str, Any]) -> Composed:
        keys = self._keys(swept)
        hydra = hydra_keys.settings(keys.pop("hydra", None))
        keys.pop("sweep", None)
        start, named_after = self._set_out(keys, hydra, swept), None
        if "job.name" in hydra and "name" not in self._values | swept:
            keys["name"] = hydra["job.name"]
        if keys.get("name") == _AFTER_FILE and self._path:
            named_after = self._path.resolve()
            keys["name"] = self._base.name if self._path.stem == "study" else self._path.stem
        settings, variables = resolve(hydra_keys.filled_in(keys, self._about(keys, number, swept), self._now))
        if start and isinstance(settings.get("out"), str) and "://" not in settings["out"]:
            settings["out"] = str(start / Path(settings["out"]).expanduser())
        return Composed(validate(release(settings, self._held)), swept, variables, self._base, named_after)

    def _about(self, keys: dict[str, Any], number: int, swept: dict[str, Any]) -> dict[str, Any]:
        """What Hydra tells of a job, as in ${hydra.job.num}."""
        given = {key: value for key, value in (self._given.values | swept).items() if not key.startswith("hydra.")}
        changes = ",".join(sorted(f"{key}={value}" for key, value in given.items() if key != "out"))
        return {"name": keys.get("name") or "macrorep", "num": number, "id": number, "override_dirname": changes}


def _folders(searched: Any) -> list[Path]:
    """The folders of hydra.searchpath."""
    entries = searched if isinstance(searched, list) else [searched]
    folders = [Path(str(entry).removeprefix("file://")).expanduser() for entry in entries]
    for entry, folder in zip(entries, folders, strict=True):
        if not folder.is_dir():
            raise BadInput(f"there is no config folder {entry}; check --config-dir or hydra.searchpath")
    return folders


def compose(arguments: Iterable[Any], keywords: Mapping[str, Any], multirun: bool = False) -> list[Composed]:
    """The jobs that a study file or mapping, overrides and keywords describe."""
    command = _Command(arguments, keywords, multirun)
    return [command.job(number, swept) for number, swept in enumerate(list(command.points()))]
