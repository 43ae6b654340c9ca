"""The three kinds of input: known, measured, and generated from a known truth."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from pipeline.config.typed import build, keys_of, mapping, refuse_unknown, under
from pipeline.readers import ReadOptions, Sample, read_sample
from sim.arrays import Floats
from sim.errors import BadInput
from sim.inputs import Distribution, FitOptions, distribution


@dataclass(frozen=True)
class Known:
    keys: dict[str, Any]
    distribution: Distribution


@dataclass(frozen=True)
class Measured:
    keys: dict[str, Any]
    options: FitOptions
    data: Floats
    training: Floats | None
    notes: list[str]


@dataclass(frozen=True)
class Design:
    """The true distribution, in which a parameter may be a distribution itself: its true prior."""

    generate: dict[str, Any]
    n: Annotated[int, Field(ge=2)]
    training: Annotated[int, Field(ge=2)] | None = None

    @property
    def random(self) -> bool:
        return any(isinstance(value, Mapping) for value in self.generate.values())

    def source(self, pick: Callable[[str, Distribution], float] = lambda _, prior: prior.mean) -> Distribution:
        """The true distribution, with `pick(parameter, prior)` for each parameter that has a prior."""
        items = self.generate.items()
        return distribution({k: pick(k, distribution(v)) if isinstance(v, Mapping) else v for k, v in items})


@dataclass(frozen=True)
class Generated:
    keys: dict[str, Any]
    options: FitOptions
    design: Design


Input = Known | Measured | Generated

MEASURED_KEYS = [*keys_of(ReadOptions), *keys_of(FitOptions), "training"]


def part(cls: Any, keys: Mapping[str, Any], where: str) -> Any:
    """`cls` from those of `keys` that are its own."""
    return build(cls, {key: keys[key] for key in keys_of(cls) if key in keys}, where)


def _listed(keys: Mapping[str, Any]) -> dict[str, Any]:
    """One family may be named without brackets."""
    return {**keys, "families": [keys["families"]]} if isinstance(keys.get("families"), str) else dict(keys)


def _digest(values: Floats) -> str:
    return f"{len(values)} values, sha256 {hashlib.sha256(values.tobytes()).hexdigest()[:16]}"


def _read(keys: dict[str, Any], base: Path, where: str) -> tuple[Sample, dict[str, Any]]:
    """The values, and their keys as config.yaml records them."""
    if ("file" in keys) == ("data" in keys):
        raise BadInput(f"{where} needs one of file and data")
    options = part(ReadOptions, keys, where)
    source = base / Path(str(keys["file"])).expanduser() if "file" in keys else keys["data"]
    with under(where):
        sample = read_sample(source, options)
    return sample, keys | ({"file": str(source)} if "file" in keys else {"data": _digest(sample.values)})


def measured(keys: dict[str, Any], base: Path, where: str) -> Measured:
    refuse_unknown(keys, ["file", "data", *MEASURED_KEYS], where)
    keys = _listed(keys)
    options = part(FitOptions, keys, where)
    sample, keys = _read(keys, base, where)
    if len(sample.values) < 2:
        raise BadInput(
            f"{where or keys.get('file', 'the sample')} has {len(sample.values)} value; a fit needs 2 or more"
        )
    if keys.get("training") is None:
        return Measured(keys, options, sample.values, None, sample.notes)
    where = f"{where}.training".lstrip(".")
    refuse_unknown(mapping(keys["training"], where), ["file", "data", *keys_of(ReadOptions)], where)
    training, keys["training"] = _read(keys["training"], base, where)
    return Measured(keys, options, sample.values, training.values, sample.notes + training.notes)


def resolve(name: str, keys: Any, base: Path) -> Input:
    where = f"inputs.{name}"
    if not isinstance(keys, Mapping):
        keys = {"file" if isinstance(keys, str) else "data": keys} if hasattr(keys, "__len__") else {}
    keys = _listed(keys)
    if "generate" in keys:
        refuse_unknown(keys, keys_of(Design) + keys_of(FitOptions), where)
        design = part(Design, keys, where)
        with under(f"{where}.generate"):
            design.source()
        return Generated(keys, part(FitOptions, keys, where), design)
    if "file" in keys or "data" in keys:
        if "family" in keys:
            raise BadInput(f"{where}: family is for a known input; to fit the data, write families: [{keys['family']}]")
        return measured(keys, base, where)
    if "family" not in keys:
        refuse_unknown(keys, ["file", "data", "family", "generate", *keys_of(ReadOptions), *keys_of(FitOptions)], where)
        raise BadInput(f"{where} needs one of file (measured), family (known) and generate (for a study)")
    with under(where):
        return Known(keys, distribution(keys))


def identity(given: Input) -> dict[str, Any]:
    """What fixes an input's draws. The candidates and their weights do not: they only choose among the draws."""
    if isinstance(given, Known):
        return given.keys
    defaults = asdict(FitOptions())
    fitting = {key: value for key, value in asdict(given.options).items() if value != defaults[key]}
    fitting = {key: value for key, value in fitting.items() if key not in ("families", "weights", "priors")}
    if isinstance(given, Generated):
        return asdict(given.design) | fitting
    return {
        "data": _digest(given.data),
        "training": None if given.training is None else _digest(given.training),
    } | fitting
