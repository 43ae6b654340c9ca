"""The studies behind the tables, and their sizes at each scale."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from pipeline.config.compose import compose
from pipeline.study.study import Study, prepare

Scale = Literal["quick", "paper"]


@dataclass(frozen=True)
class Plan:
    """`words` are the arguments of `macrorep run -m`. The scales differ only in their macroreplications.

    `paper` is None for the experiment's own number. `cost` is a macroreplication's rough milliseconds, for the ETA.
    """

    words: str
    quick: int
    paper: int | None = None
    cost: float = 1.0

    def studies(self, scale: Scale, keys: Mapping[str, Any]) -> list[Study]:
        macroreps = self.quick if scale == "quick" else self.paper
        size = {"macroreps": macroreps} if macroreps else {}
        jobs = compose(self.words.split(), size | dict(keys), multirun=True)
        return [replace(prepare(job, "run"), cost=self.cost) for job in jobs]


# The variants of network_bma, each with a likely slip of the dissertation.
_SLIP = "experiment=network_bma truth=none params.slip"
_NORMAL = "methods=[classical_normal,partial_normal]"
_LOGNORMAL = "methods=[classical_lognormal,partial_lognormal]"
_UNEXPONENTIATED = "inputs.length.generate.components.1={weight:0.3,family:normal,mu:5.46,sigma:0.7,positive:true}"

# Where a paper has 100 macroreplications or fewer, ours go on to 1,000. The first of them are the published size.
PLANS = {
    "mm1": Plan("experiment=mm1 phi=10,30,50,70,90", 20, cost=220),
    "mm1_prior_mean": Plan("experiment=mm1 phi=10,30,50,70,90 theta0=prior_mean", 20, cost=220),
    "network": Plan("experiment=network", 5, cost=2900),
    "network_bma": Plan("experiment=network_bma", 4, cost=7500),
    "network_bma_small": Plan("experiment=network_bma_small", 10, cost=160),
    "network_bma_expanded": Plan("experiment=network_bma_expanded", 10, cost=580),
    "network_absolute": Plan(f"{_SLIP}=absolute inputs.length.positive=false {_NORMAL}", 2, 40, cost=2500),
    "network_logarithm": Plan(f"{_SLIP}=logarithm {_LOGNORMAL}", 2, 40, cost=2500),
    "network_unexponentiated": Plan(f"experiment=network_bma {_UNEXPONENTIATED} methods=[classical_exponential]", 1, 1),
    "latin_hypercube": Plan("experiment=latin_hypercube", 100, cost=26),
    "edf_queue": Plan("experiment=edf_queue", 25, cost=78),
    "wabr_exact": Plan("experiment=wabr_exact", 1),
    "wabr_unrounded": Plan("experiment=wabr_exact servers=1 params.interpolate=true methods=[abr]", 1),
    "wabr_ar1": Plan("experiment=wabr_ar1", 100, 1000),
    "wabr_mm1": Plan("experiment=wabr_mm1", 100, 1000),
    "wabr_mm1_heavy": Plan("experiment=wabr_mm1 load=0.95 length=1600 methods=[wabr]", 100, 1000),
    "wabr_mm1_time": Plan("experiment=wabr_mm1_time", 100, 1000),
    "lack_of_fit": Plan("experiment=lack_of_fit", 200, 1000),
}
