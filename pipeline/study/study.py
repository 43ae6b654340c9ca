"""From composed settings to a study. Whatever can be refused before any run is refused here."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

from pipeline import inputs as input_kinds
from pipeline.config.compose import Composed
from pipeline.config.methods import Method, methods_of
from pipeline.config.schema import Config
from pipeline.inputs.given import Generated, Input, Known, Measured
from pipeline.store.manifest import digest
from pipeline.study import model as models
from pipeline.study import truth as truths
from pipeline.study.model import Model
from pipeline.study.truth import Truth
from sim.errors import BadInput
from sim.inputs import Distribution
from sim.methods._budget import Sizes
from sim.plain import plain

Kind = Literal["run", "analyze"]


@dataclass(frozen=True)
class Study:
    """`config` holds plain data only, as config.yaml records it. `swept` and `variables` are as in `Composed`.

    `cost` is that of a macroreplication, relative to the other studies of a command. It serves only the ETA.
    """

    kind: Kind
    config: Config
    model: Model
    inputs: dict[str, Input]
    methods: dict[str, Method]
    truth: Truth
    warnings: list[str]
    swept: dict[str, Any]
    variables: dict[str, Any]
    cost: float = 1.0

    @property
    def random(self) -> bool:
        """Whether each macroreplication draws its own true parameters."""
        drawn = self.config.theta0 == "drawn"
        return drawn and any(isinstance(given, Generated) and given.design.random for given in self.inputs.values())

    @property
    def sizes(self) -> Sizes:
        return Sizes(self.config.draws, self.config.reps, self.config.budget)

    @property
    def naive_runs(self) -> int:
        """The runs behind the naive interval of an analysis, unless `classical` supplies it."""
        if self.kind == "run" or "classical" in self.methods or not self.fitted:
            return 0
        return self.sizes.naive_runs

    @property
    def every_input(self) -> dict[str, Input]:
        """The model's inputs, and those with data that scenarios put in their place."""
        return self.inputs

    @property
    def named_outputs(self) -> dict[str, str]:
        """The outputs that the study's keys speak of, each with the key that names it."""
        named = {output: f"targets.{output}" for output in self.config.targets}
        return named | {output: f"goal.{way}" for way, output in (self.config.goal or {}).items()}

    @property
    def fitted(self) -> list[str]:
        return [name for name, given in self.inputs.items() if not isinstance(given, Known)]

    @cached_property
    def system(self) -> str:
        """A digest of the params and known inputs. It keys the runs' streams, so a sweep's points are independent."""
        known = {name: given.keys for name, given in self.inputs.items() if isinstance(given, Known)}
        return digest(plain([self.config.params, known]))

    @property
    def typical(self) -> dict[str, Distribution]:
        """A distribution for each input: the known one, the true one at its prior mean, or the data's own."""
        return {name: given.typical for name, given in self.inputs.items()}


def prepare(composed: Composed, kind: Kind) -> Study:
    config, base = composed.config, composed.base
    methods = methods_of(config, base)
    inputs = input_kinds.resolve_all(config.inputs, base)
    for name in [name for name, given in inputs.items() if kind == "run" and isinstance(given, Measured)]:
        raise BadInput(
            f"inputs.{name} is measured, and run needs data generated from a known truth; "
            "use analyze or calibrate, or write {generate: {family: ...}, n: ...}"
        )
    model = models.resolve(config.model, config.params, base)
    study = Study(kind, config, model, inputs, methods, Truth("none"), [], composed.swept, composed.variables)
    typical = study.typical
    warnings = model.check(typical)
    truth = truths.resolve(config.truth, model, base) if kind == "run" else study.truth
    if truth.recorded == "simulate" and study.random:
        raise BadInput("truth: simulate needs the same true inputs in every macroreplication; set theta0=prior_mean")
    if not truths.is_finite(truth.of(model, typical)) and not study.random:
        raise BadInput("the true response is infinite, as the system is unstable; lower its load, or set truth")
    recorded = replace(
        config,
        name=config.name or (model.function.name.strip("<>") if model.function else model.reference),
        model=model.reference,
        params=model.recorded,
        inputs={name: given.keys for name, given in inputs.items()},
        truth=truth.recorded,
        method={name: method.keys() for name, method in methods.items()},
        macroreps=config.macroreps if kind == "run" else 1,
    )
    return replace(study, config=recorded, truth=truth, warnings=warnings)
