"""The Weibull distribution plus a constant."""

from sim.inputs.families import weibull
from sim.inputs.families._shifted import Shifted, ShiftedModel, unshifted
from sim.inputs.spec import Spec


def build(spec: Spec) -> Shifted:
    return Shifted(weibull.build(unshifted(spec)), spec.number("shift"))


class ShiftedWeibullModel(ShiftedModel):
    base = weibull.MODEL


MODEL = ShiftedWeibullModel
