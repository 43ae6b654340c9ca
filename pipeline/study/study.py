"""From composed settings to a study. Whatever can be refused before any run is refused here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from pipeline import inputs as input_kinds
from pipeline.config.compose import Composed
from pipeline.config.methods import Method, methods_of
from pipeline.config.schema import Config
from pipeline.inputs.given import Generated, Input, Known, Measured
from pipeline.store.manifest import digest
from pipeline.study import aims, scenarios
from pipeline.study import truth as truths
from pipeline.study.aims import Aims
from pipeline.study.model import Model
from pipeline.study.scenarios import Scenario
from pipeline.study.truth import Truth, Values
from sim.errors import BadInput
from sim.inputs import Distribution
from sim.inputs.groups import split
from sim.methods._budget import Sizes
from sim.plain import plain

Kind = Literal["run", "analyze"]


@dataclass(frozen=True)
class Study:
    """`config` holds plain data only, as config.yaml records it.

    `swept`, `variables` and `named_after` are as in `Composed`.

    `cost` is that of a macroreplication, relative to the other studies of a command. It serves only the ETA.
    `warnings` put its answer in doubt, and `notes` do not.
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
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    aims: Aims = field(default_factory=Aims)
    named_after: Path | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def random(self) -> bool:
        """Whether each macroreplication draws its own true parameters."""
        generated = [given for given in self.every_input.values() if isinstance(given, Generated)]
        return self.config.theta0 == "drawn" and any(given.design.random for given in generated)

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
        return self.inputs | {name: given for one in self.scenarios.values() for name, given in one.added.items()}

    @property
    def named_outputs(self) -> dict[str, str]:
        """The outputs that the study's keys speak of, each with the key that names it."""
        return self.aims.outputs

    @property
    def question(self) -> dict[str, Any]:
        """What the study is to compare and decide, as its manifest and summary record it. Most studies have none."""
        listed = [
            {"scenario": name, **one.recorded, "identity": one.identity, "added": dict(one.changes.measured)}
            for name, one in self.scenarios.items()
        ]
        found: dict[str, Any] = {"scenarios": listed} | vars(self.aims)
        if self.config.common_random_numbers:
            # The jobs of a sweep have the same draws, and so can be paired, if they agree in this.
            data = {name: scenarios.identity(self.every_input[name]) for name in self.fitted}
            found["pairing"] = digest([self.config.seed, data])
        return {key: aims.recorded(value) for key, value in found.items() if value}

    @property
    def fitted(self) -> list[str]:
        return [name for name, given in self.every_input.items() if not isinstance(given, Known)]

    @cached_property
    def system(self) -> str:
        """A digest of the params and known inputs. It keys the runs' streams, so a sweep's points are independent."""
        known = {name: given.keys for name, given in self.inputs.items() if isinstance(given, Known)}
        return digest(plain([self.config.params, known]))

    def true_responses(self, sources: Mapping[str, Distribution]) -> dict[str | None, Values]:
        """The truth of each scenario for these true inputs, or under None that of a study without scenarios."""
        if not self.scenarios:
            return {None: self.truth.of(self.model, sources)}
        return {name: one.true_response(name, self.truth, sources) for name, one in self.scenarios.items()}

    @cached_property
    def typical_responses(self) -> dict[str | None, Values]:
        """The truths at the `typical` inputs. They may be slow to work out, and most studies need no others."""
        return self.true_responses(self.typical)

    @property
    def typical(self) -> dict[str, Distribution]:
        """A distribution for each input: the known one, the true one at its prior mean, or the data's own."""
        return {name: given.typical for name, given in self.every_input.items()}


def _refuse_measured(study: Study) -> None:
    for name, given in study.every_input.items():
        if isinstance(given, Measured):
            raise BadInput(
                f"inputs.{scenarios.label(name)} is measured, and run needs data generated from a known truth; "
                "use analyze or calibrate, or write {generate: {family: ...}, n: ...}"
            )


def _check_aims(study: Study) -> None:
    """Refuse what can be seen to be wrong with `goal`, `targets` and `plan` before the model has run."""
    kept = study.config.outputs
    for output, key in study.named_outputs.items():
        if kept is not None and output not in kept:
            raise BadInput(f"{key} names {output}, which is not among outputs; add it there, or mend its spelling")
    if study.aims.plan and study.kind == "analyze":
        countable = [
            scenarios.label(name)
            for name, given in study.every_input.items()
            if isinstance(given, Generated) or (isinstance(given, Measured) and given.evidence.size is not None)
        ]
        study.aims.plan.check({*countable, *(split(name)[0] for name in countable)})


def _truth(study: Study, base: Path) -> Truth:
    """The truth of a study of methods, which must be finite."""
    truth = scenarios.truth(study.config.truth, study.scenarios, study.model, base)
    if truth.recorded == "simulate" and study.random:
        raise BadInput("truth: simulate needs the same true inputs in every macroreplication; set theta0=prior_mean")
    if study.random:
        return truth
    responses = replace(study, truth=truth).typical_responses
    for name, values in responses.items():
        if not truths.is_finite(values):
            where = f" under {name}" if name else ""
            raise BadInput(
                f"the true response is infinite{where}, as the system is unstable; lower its load, or set truth"
            )
    return replace(truth, returned=tuple(responses.values())) if truth.function else truth


def _warnings(study: Study) -> list[str]:
    """The model's, on these inputs. One that all scenarios have is given once."""
    if not study.scenarios:
        return study.model.check(study.typical)
    each = {name: one.warnings for name, one in study.scenarios.items()}
    shared = [warning for warning in next(iter(each.values())) if all(warning in own for own in each.values())]
    return shared + [f"{name}: {warning}" for name, own in each.items() for warning in own if warning not in shared]


def prepare(composed: Composed, kind: Kind) -> Study:
    """The study that `composed` describes, with its files read and its keys checked."""
    config, base = composed.config, composed.base
    methods, aimed = methods_of(config, base), aims.resolve(config)
    inputs = input_kinds.resolve_all(config.inputs, base)
    model = scenarios.study_model(config, base)
    study = Study(kind, config, model, inputs, methods, Truth("none"), [], composed.swept, composed.variables)
    study = replace(study, scenarios=scenarios.resolve(config, model, inputs, base), aims=aimed)
    study = replace(study, named_after=composed.named_after)
    if kind == "run":
        _refuse_measured(study)
    _check_aims(study)
    warnings = _warnings(study)
    truth = _truth(study, base) if kind == "run" else study.truth
    recorded = replace(
        config,
        name=config.name or (model.function.name.strip("<>") if model.function else model.reference),
        model=model.reference,
        params={key: value for key, value in model.recorded.items() if key in config.params},
        inputs={name: given.keys for name, given in inputs.items()},
        scenarios={name: one.recorded for name, one in study.scenarios.items()},
        truth=truth.recorded,
        method={name: method.keys() for name, method in methods.items()},
        macroreps=config.macroreps if kind == "run" else 1,
    )
    return replace(study, config=recorded, truth=truth, warnings=warnings)
