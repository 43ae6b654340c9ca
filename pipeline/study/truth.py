"""The true response, against which a study judges its intervals."""

import inspect
import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from pipeline.code.function import UserFunction, find
from pipeline.config.typed import under
from pipeline.inputs import programmed
from pipeline.study.model import Model
from sim.errors import BadInput
from sim.inputs import Distribution

Values = float | dict[str, float] | None

_FORMS = "a number, a number for each output, file.py:function, simulate, exact or none"


def _numbers(given: Any) -> Values:
    values = given.values() if isinstance(given, Mapping) else [given]
    if not all(isinstance(v, Real) and not isinstance(v, bool) and not math.isnan(v) for v in values):
        return None
    return {str(name): float(v) for name, v in given.items()} if isinstance(given, Mapping) else float(given)


def is_finite(values: Values) -> bool:
    return all(math.isfinite(v) for v in (values.values() if isinstance(values, dict) else [values or 0.0]))


@dataclass(frozen=True)
class Truth:
    """`recorded` is the key as config.yaml holds it. The `values` of a simulated truth are filled in later.

    `returned` is what the function gave for fixed true inputs, which shows what it takes from outside its own code.
    """

    recorded: Any
    values: Values = None
    function: UserFunction | None = None
    returned: tuple[Values, ...] = ()

    @property
    def fingerprint(self) -> Any:
        if self.function is None:
            return [self.recorded, self.values]
        return [self.function.fingerprint, *self.returned] if self.returned else self.function.fingerprint

    def of(self, model: Model, inputs: Mapping[str, Distribution]) -> Values:
        if self.recorded == "exact" and model.built_in:
            for name in [name for name, one in inputs.items() if one.family == programmed.FAMILY]:
                raise BadInput(
                    f"inputs.{name} comes from a function, so no formula gives the truth; set truth: simulate"
                )
            return model.built_in.truth(inputs)
        if self.function is None:
            return self.values
        function = self.function.load()
        accepted = inspect.signature(function).parameters
        takes_all = any(p.kind is p.VAR_KEYWORD for p in accepted.values())
        try:
            returned = function(dict(inputs), **{k: v for k, v in model.params.items() if takes_all or k in accepted})
        except Exception as error:
            raise BadInput(f"truth: {self.function.reference} raised {error!r}; mend the function") from None
        if (values := _numbers(returned)) is None:
            raise BadInput(f"truth: {self.function.reference} returned {returned!r}; return a number or a dict of them")
        return values


def by_output(values: Values, outputs: list[str]) -> dict[str, float]:
    if isinstance(values, dict):
        for name in [name for name in values if name not in outputs]:
            raise BadInput(f"truth names {name}, but the model's outputs are {', '.join(outputs)}; use those names")
        return values
    if values is not None and len(outputs) > 1:
        raise BadInput(f"truth is one number, but the outputs are {', '.join(outputs)}; write truth: {{name: number}}")
    return {} if values is None else {outputs[0]: values}


def resolve(given: Any, model: Model, base: Path) -> Truth:
    if given in (None, "exact"):
        if model.function:
            raise BadInput(
                f"the study needs the true response of its model; set truth to {_FORMS.replace(', exact', '')}"
            )
        return Truth("exact")
    if given in ("simulate", "none"):
        return Truth(given)
    if (values := _numbers(given)) is not None:
        return Truth(values, values)
    if not callable(given) and not (isinstance(given, str) and ":" in given):
        raise BadInput(f"truth must be {_FORMS}, not {given!r}")
    with under("truth"):
        function = find(given, base).with_its_files()
    return Truth(function.reference, function=function)
