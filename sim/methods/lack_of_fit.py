"""The lack-of-fit test of a polynomial metamodel over a design, by F and by bootstrap (Kleijnen et al. 1998).

The estimate is the F statistic. Averaged over macroreplications, the details are the paper's rejection tables.
"""

from dataclasses import dataclass

import numpy as np

from sim.analysis.metamodel import Case, validate
from sim.context import Context
from sim.errors import BadInput, NoEstimate
from sim.methods import _arms
from sim.protocol import Draw, Estimate, Procedure, Request

SAME_RUNS = ("degree", "alpha", "resamples")


@dataclass(frozen=True)
class Options:
    design: dict[str, list[int | float]]
    degree: int
    case: Case
    alpha: float
    resamples: int

    def __post_init__(self) -> None:
        if len({len(values) for values in self.design.values()}) != 1:
            raise BadInput(
                "design maps each factor, a param of the model, to its value at every point: {x: [-1, 0, 1]}"
            )
        if not 0 < self.alpha < 1 or self.degree < 1 or self.resamples < 20:
            raise BadInput("alpha must be between 0 and 1, degree at least 1 and resamples at least 20")


def procedure(context: Context, options: Options) -> Procedure:
    chosen, names = context.chosen(), sorted(options.design)
    inputs = {name: candidate.mle for name, candidate in chosen.items()}
    points = list(zip(*(options.design[name] for name in names), strict=True))
    draws = [Draw(inputs, dict(zip(names, point, strict=True))) for point in points]
    common = options.case == "common"
    reps = max(context.budget // len(draws), 1) if context.budget else context.reps
    (runs,) = yield [Request(context.method, _arms.label(chosen), draws.__getitem__, len(draws), reps, common)]
    estimates = {}
    for output, y in runs.items():
        good = np.isfinite(y)
        rows = [row[good.all(axis=0) if common else kept] for row, kept in zip(y, good, strict=True)]
        try:
            found = validate(
                np.array(points, dtype=float),
                rows,
                context.rng("lack_of_fit", output),
                names=names,
                degree=options.degree,
                case=options.case,
                alpha=options.alpha,
                resamples=options.resamples,
                other_statistics=False,
            )
        except BadInput as error:
            raise NoEstimate(str(error)) from None
        f, bootstrap = bool(found.rejected_by_f), bool(found.rejected_by_bootstrap)
        rejected = {"f": f, "bootstrap": bootstrap, "both": f and bootstrap, "neither": not (f or bootstrap)}
        rejected |= {"f_only": f and not bootstrap, "bootstrap_only": bootstrap and not f}
        estimates[output] = Estimate(found.f, details={"rejected": rejected}, target="lack-of-fit statistic")
    return estimates
