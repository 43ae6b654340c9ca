"""What a kind of input reads from, and what it gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pipeline.config.typed import keys_of, part, under
from pipeline.readers import ReadOptions, Sample, read_sample
from sim.errors import BadInput
from sim.inputs import Evidence, FitOptions

READING_KEYS = ["file", "data", *keys_of(ReadOptions)]
FITTING_KEYS = keys_of(FitOptions)

_LEADING = ("summary", "guess", "family", "generate", "arrivals", "columns", "dependent")
_SWITCHES = ("gaps", "arrivals", "dependent")  # those that are off unless they are given


@dataclass(frozen=True)
class Source:
    """An input's `keys`. Its paths start from `base`, and errors name it as `where`.

    `ready` is the sample that the keys select, if it has been read already.
    """

    keys: dict[str, Any]
    base: Path
    where: str
    ready: Sample | None = None

    @property
    def data(self) -> Any:
        """The path of its file, or the data that were given in memory."""
        if ("file" in self.keys) == ("data" in self.keys):
            raise BadInput(f"{self.where} needs one of file and data")
        return self.base / Path(str(self.keys["file"])).expanduser() if "file" in self.keys else self.keys["data"]

    @property
    def title(self) -> str:
        """What to call it in an error."""
        return self.where or str(self.keys.get("file", "the sample"))

    def key(self, name: str) -> str:
        """The full name of one of its keys."""
        return f"{self.where}.{name}".lstrip(".")

    def options(self, cls: Any) -> Any:
        """The dataclass `cls`, from those keys that are its own."""
        return part(cls, self.keys, self.where)

    def allow(self, *names: str) -> None:
        """Refuse any other key, since it would have no effect. One that is switched off asks for nothing."""
        for name, value in self.keys.items():
            if name not in names and value is not None and not (value is False and name in _SWITCHES):
                others = " and ".join(key for key in self.keys if key in names and key in _LEADING) or "the other keys"
                raise BadInput(f"{self.key(name)} has no effect beside {others}; remove it")

    def sample(self, categorical: bool = False, **changes: Any) -> Sample:
        """The values that its reading keys select, with `changes` to those keys."""
        if self.ready is not None and not changes:
            return self.ready
        data, options = self.data, self.options(ReadOptions)
        with under(self.where):
            return read_sample(data, replace(options, **changes), categorical)


@dataclass(frozen=True)
class Reading:
    """Evidence, and what was found while it was read. A warning puts the answer in doubt, and a note does not.

    `sample` is given where the evidence takes its values to be independent, so that this can be checked.
    """

    evidence: Evidence
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    sample: Sample | None = None


def listed(keys: Mapping[str, Any]) -> dict[str, Any]:
    """`keys`, in which one family may be named without brackets."""
    return {**keys, "families": [keys["families"]]} if isinstance(keys.get("families"), str) else dict(keys)
