"""The keys of a study. Their defaults are in conf/config.yaml."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import Field

from pipeline.config import limits
from pipeline.config.typed import build, keys_of, mapping, refuse_unknown
from sim.errors import BadInput

Count = Annotated[int, Field(ge=1, lt=2**31)]
Positive = Annotated[float, Field(gt=0)]

MAY_BE_VARIABLES = ("outputs", "depends", "precision", "scenarios", "goal", "targets", "plan", "retry_failed", "truths")
"""A study that refers to one of these as ${key} means a variable of its own, so that new keys break no older study."""


def _check_level(level: float) -> None:
    if not 0 < level < 1:
        hint = f"; write level={level / 100:g} for {level:g}%" if 1 < level < 100 else ""
        raise BadInput(f"level must be between 0 and 1, not {level:g}{hint}")


@dataclass(frozen=True)
class ExecutorConfig:
    name: Literal["auto", "ray", "serial"]
    cpus: Count | None
    address: str | None

    def __post_init__(self) -> None:
        if self.name == "serial" and self.address:
            raise BadInput("address names a Ray cluster, so it needs executor=ray")


@dataclass(frozen=True)
class TruthRule:
    precision: Positive | None
    level: float
    min_runs: Annotated[int, Field(ge=2)]
    max_runs: Count

    def __post_init__(self) -> None:
        _check_level(self.level)


@dataclass(frozen=True)
class Config:
    name: str | None
    model: Any
    params: dict[str, Any]
    inputs: dict[str, Any]
    truth: Any
    truth_rule: TruthRule
    theta0: Literal["drawn", "prior_mean"]
    methods: list[str]
    method: dict[str, dict[str, Any]]
    seed: Annotated[int, Field(ge=0)]
    macroreps: Count
    draws: Annotated[int, Field(ge=2, lt=2**31)]
    reps: Count
    budget: Annotated[int, Field(ge=40, lt=2**31)] | None
    level: float
    common_random_numbers: bool
    timeout: Positive | None
    on_error: Literal["stop", "record"]
    out: str | None
    report: bool
    executor: ExecutorConfig
    outputs: list[str] | None = None
    depends: list[str] = field(default_factory=list)
    precision: Positive | None = None
    scenarios: dict[str, Any] = field(default_factory=dict)
    goal: dict[str, Any] | None = None
    targets: dict[str, Any] = field(default_factory=dict)
    plan: dict[str, Any] | None = None
    retry_failed: bool = False
    truths: list[str] | None = None

    def __post_init__(self) -> None:
        _check_level(self.level)
        if not self.methods or len(set(self.methods)) < len(self.methods):
            raise BadInput("methods must list at least one method, and each only once: methods=[auto,classical]")
        if self.model is None:
            raise BadInput("the study has no model; give a study file with the key model, or experiment=NAME")
        _check_runs(self)
        _check_generated(self)


def _number(keys: Any, key: str, default: float = 0) -> float:
    """A size among keys that are checked later, by their own reader."""
    try:
        return min(float(keys[key]), 1e18)
    except (KeyError, TypeError, ValueError, IndexError, OverflowError):
        return default


def _check_runs(config: Config) -> None:
    sizes = {"budget": config.budget} if config.budget else {"draws times reps": config.draws * config.reps}
    sizes |= {"draws": config.draws, "reps": config.reps, "truth_rule.min_runs": config.truth_rule.min_runs}
    for name, keys in config.method.items():
        if "draws" in keys or "reps" in keys:
            draws, reps = _number(keys, "draws", config.draws), _number(keys, "reps", config.reps)
            alone = config.budget or keys.get("use", name) in ("classical", "true_inputs")
            sizes[f"method.{name}"] = int(max(draws, reps) if alone else draws * reps)
    for key, runs in sizes.items():
        limits.check(runs, limits.RUNS, f"{key} asks for {{}} runs in one macroreplication", "lower it")


def _check_generated(config: Config) -> None:
    changed = [one.get("inputs") for one in config.scenarios.values() if isinstance(one, dict)]
    generated = [
        (f"inputs.{name}.{key}", _number(keys, key))
        for inputs in (config.inputs, *changed)
        for name, keys in (inputs.items() if isinstance(inputs, dict) else ())
        if isinstance(keys, dict) and "generate" in keys
        for key in ("n", "training")
    ]
    largest = max(generated, key=lambda one: one[1], default=("", 0))[0]
    total = sum(size for _, size in generated)
    limits.check(total, limits.GENERATED, "a macroreplication would generate {} values", f"lower {largest}")


def validate(keys: dict[str, Any]) -> Config:
    for name, cls in (("executor", ExecutorConfig), ("truth_rule", TruthRule)):
        refuse_unknown(mapping(keys.get(name), name), keys_of(cls), name)
    # A list of one may be written without brackets.
    listed = {
        name: [keys[name]] for name in ("methods", "outputs", "depends", "truths") if isinstance(keys.get(name), str)
    }
    return build(Config, keys | listed)
