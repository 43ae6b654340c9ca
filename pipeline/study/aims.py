"""The keys that say what a study is to decide: `goal`, `targets` and `plan`."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, is_dataclass
from typing import Any

from pipeline.config.schema import Config, Positive
from pipeline.config.typed import build
from sim.errors import BadInput, suggestion


@dataclass(frozen=True)
class Goal:
    """The output by which one scenario is better than another."""

    minimize: str | None = None
    maximize: str | None = None

    def __post_init__(self) -> None:
        if (self.minimize is None) == (self.maximize is None):
            raise BadInput("give one of minimize and maximize, as in {minimize: wait}")

    @property
    def output(self) -> str:
        return self.minimize or self.maximize or ""

    @property
    def key(self) -> str:
        return "goal.minimize" if self.maximize is None else "goal.maximize"


@dataclass(frozen=True)
class Target:
    """The limits that an output should keep to."""

    below: float | None = None
    above: float | None = None

    def __post_init__(self) -> None:
        if self.below is None and self.above is None:
            raise BadInput("give below or above, as in {below: 15}")
        if self.below is not None and self.above is not None and self.above >= self.below:
            raise BadInput(f"nothing is both above {self.above:g} and below {self.below:g}; exchange the two")


@dataclass(frozen=True)
class Plan:
    """A spend on more data, or the length that the interval should have. `costs` are of one value of each input."""

    spend: Positive | None = None
    length: Positive | None = None
    costs: dict[str, Positive] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if (self.spend is None) == (self.length is None):
            raise BadInput("give one of spend and length, as in {spend: 200}")

    def cost(self, *names: str) -> float | None:
        """The cost under the first of an input's `names` that has one. With no costs at all, every value costs 1."""
        return next((self.costs[name] for name in names if name in self.costs), None) if self.costs else 1.0

    def check(self, collectable: Iterable[str]) -> None:
        """Refuse a plan for inputs of which no more can be collected."""
        collectable = set(collectable)
        if not collectable:
            raise BadInput("plan needs an input with data, and this study has none; remove plan")
        for name in self.costs:
            if name not in collectable:
                raise BadInput(f"plan.costs names {name}, which is no input with data; {suggestion(name, collectable)}")


@dataclass(frozen=True)
class Aims:
    """What a study is to decide."""

    goal: Goal | None = None
    targets: dict[str, Target] = field(default_factory=dict)
    plan: Plan | None = None

    @property
    def outputs(self) -> dict[str, str]:
        """The outputs that it speaks of, the goal's first, each with the key that names it."""
        of_goal = {self.goal.output: self.goal.key} if self.goal else {}
        return of_goal | {output: f"targets.{output}" for output in self.targets if output not in of_goal}


def recorded(value: Any) -> Any:
    """A goal, targets or a plan as plain data, with only the keys that were given."""
    if is_dataclass(value) and not isinstance(value, type):
        return {key: item for key, item in asdict(value).items() if item not in (None, {})}
    return {key: recorded(item) for key, item in value.items()} if isinstance(value, dict) else value


def resolve(config: Config) -> Aims:
    """The aims that a study's keys give."""
    return Aims(
        None if config.goal is None else build(Goal, config.goal, "goal"),
        {output: build(Target, limits, f"targets.{output}") for output, limits in config.targets.items()},
        None if config.plan is None else build(Plan, config.plan, "plan"),
    )
