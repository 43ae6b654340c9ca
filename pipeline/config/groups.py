"""A study's `defaults` list and its own config groups, which Hydra composes."""

import copy
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.utils import create_config_search_path
from hydra.errors import HydraException, MissingConfigException
from hydra.plugins.config_source import ConfigResult
from hydra.types import RunMode
from omegaconf import OmegaConf

from pipeline.config import CONF, files, hydra_keys
from pipeline.config.typed import mapping
from sim.errors import BadInput, suggestion

SHIPPED = ("experiment", "model", "executor")
"""The groups in conf/ from which a key of the same name chooses."""

_PRIMARY = "_study_.yaml"
_HYDRA = "_hydra_"  # Under this name the study's settings for Hydra stay apart from Hydra's own defaults.


def _for_hydra(keys: dict[str, Any]) -> Any:
    """One file's keys, without its choices among Hydra's own groups."""
    keys = {_HYDRA if key == "hydra" else key: copy.deepcopy(value) for key, value in keys.items()}
    for entry in list(listed := keys["defaults"] if isinstance(keys.get("defaults"), list) else []):
        for group, option in entry.items() if isinstance(entry, dict) else ():
            if (name := str(group).rpartition(" ")[2].lstrip("/")).startswith("hydra/"):
                hydra_keys.check(name.removeprefix("hydra/"), option)
                listed.remove(entry)
    return OmegaConf.create(keys)


class _Own(FileConfigSource):
    """A folder of the user's, whose files are read as study files are."""

    def __init__(self, folder: Path, study: dict[str, Any]) -> None:
        super().__init__("study", str(folder))
        self._study = study

    def is_config(self, config_path: str) -> bool:
        return config_path == _PRIMARY or super().is_config(config_path)

    def load_config(self, config_path: str) -> ConfigResult:
        path = Path(self.path, self._normalize_file_name(config_path))
        keys, text = (self._study, "") if config_path == _PRIMARY else (files.read(path), files.text_of(path))
        return ConfigResult(self.provider, self.full_path(), _for_hydra(keys), self._get_header_dict(text[:512]))


class _Shipped(FileConfigSource):
    """The entry `model: queue` of a defaults list stands for that key and value."""

    def is_config(self, config_path: str) -> bool:
        return config_path.partition("/")[0] in SHIPPED and super().is_config(config_path)

    def load_config(self, config_path: str) -> ConfigResult:
        group, _, option = config_path.removesuffix(".yaml").partition("/")
        return ConfigResult(self.provider, self.full_path(), OmegaConf.create({group: option}), {"package": "_global_"})


class Groups:
    """The groups in `folders`. `appended` are the keys that were given with a leading +."""

    def __init__(self, study: dict[str, Any], folders: list[Path], appended: Iterable[str]) -> None:
        self._study, self._folders, self._appended = study, folders, set(appended)
        self._listed = isinstance(study.get("defaults"), list) and "${defaults" not in repr(study)
        self._composed: dict[tuple[str, ...], dict[str, Any]] = {}

    def _own(self, key: str) -> list[str]:
        group = key.partition("@")[0]
        with suppress(OSError, ValueError):
            return sorted({path.stem for folder in self._folders for path in (folder / group).glob("*.yaml")})
        return []

    def options(self, key: str) -> list[str]:
        """What `key` can choose from: the user's own group of that name, or else the shipped one."""
        shipped = (CONF / {"methods": "method"}.get(key, key)).glob("*.yaml") if key in (*SHIPPED, "methods") else ()
        return self._own(key) or sorted(path.stem for path in shipped)

    def _chooses(self, key: str, value: Any) -> bool:
        """Whether `key=value` chooses a file of the user's, and does not just set a key."""
        if not (self._listed or key in self._appended) or not (own := self._own(key)):
            return False
        named = [str(one) for one in (value if isinstance(value, list) else [value])]
        if named and set(named) <= set(own):
            return True
        if isinstance(value, str) and value.isidentifier() and key not in (*SHIPPED, "out", "name", "truth"):
            raise BadInput(f"unknown {key} {value}; {suggestion(value, own)}")
        return False

    def apply(self, values: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        """The study's keys under those of `values` that choose from a group, and the rest of `values`."""
        chosen = {key: value for key, value in values.items() if self._chooses(key, value)}
        if not (chosen or self._listed):
            return dict(self._study), dict(values)
        words = tuple(
            f"{'+' * (key in self._appended)}{key}={value if isinstance(value, list) else repr(str(value))}"
            for key, value in chosen.items()
        )
        if words not in self._composed:
            self._composed[words] = self._compose(list(words))
        return dict(self._composed[words]), {key: value for key, value in values.items() if key not in chosen}

    def _compose(self, words: list[str]) -> dict[str, Any]:
        loader = ConfigLoaderImpl(create_config_search_path(None))
        own = [_Own(folder, self._study) for folder in self._folders]
        loader.repository.sources[1:1] = [*own, _Shipped("macrorep", str(CONF))]
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # Hydra warns of a list with no _self_, and puts it last.
                keys = mapping(OmegaConf.to_container(loader.load_configuration(_PRIMARY, words, RunMode.RUN)), "")
        except MissingConfigException as error:
            where = " or ".join(map(str, self._folders))
            raise BadInput(f"defaults: there is no {error.missing_cfg_file}.yaml in {where}; mend its name") from None
        except RecursionError:
            raise BadInput("defaults: the files include each other in a circle; remove one of the entries") from None
        except BadInput:
            raise
        except (HydraException, ValueError, AssertionError) as error:
            problem = " ".join(str(error.__cause__ or error).replace(_PRIMARY, "the study").split())
            raise BadInput(f"defaults: {problem or 'an entry cannot be read; write NAME or GROUP: NAME'}") from None
        del keys["hydra"]
        return {"hydra" if key == _HYDRA else key: value for key, value in keys.items()}
