"""The PERT distribution: the beta whose mean is (low + 4 mode + high) / 6 (Malcolm et al. 1959)."""

from sim.inputs.families.beta import Beta
from sim.inputs.families.triangular import TriangularLikelihood, three_points
from sim.inputs.spec import Spec


class Pert(Beta):
    def __init__(self, low: float, mode: float, high: float) -> None:
        place = (mode - low) / (high - low)
        super().__init__(1 + 4 * place, 1 + 4 * (1 - place), low, high)
        self.mode = mode

    @property
    def parameters(self) -> dict[str, float]:
        return {"low": self.low, "mode": self.mode, "high": self.high}


def build(spec: Spec) -> Pert:
    return Pert(*three_points(spec))


class PertLikelihood(TriangularLikelihood):
    """The coordinates and the prior are the triangular's."""

    make = Pert


LIKELIHOOD = PertLikelihood
