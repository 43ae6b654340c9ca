"""The exponential distribution plus a constant."""

from sim.inputs.families import exponential
from sim.inputs.families._shifted import Shifted, ShiftedModel, unshifted
from sim.inputs.spec import Spec


def build(spec: Spec) -> Shifted:
    return Shifted(exponential.build(unshifted(spec)), spec.number("shift"))


class ShiftedExponentialModel(ShiftedModel):
    base = exponential.MODEL
    needs = 2


MODEL = ShiftedExponentialModel
