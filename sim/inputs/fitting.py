"""The fit of one input's data: which families are tried, and what is concluded."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Floats
from sim.errors import BadInput, NoEstimate
from sim.inputs import defaults
from sim.inputs.candidate import SIGNIFICANCE, Parametric, best_p_value
from sim.inputs.contract import RngFor
from sim.inputs.grid import detect_step
from sim.inputs.options import FitOptions, likelihood_type
from sim.inputs.recording import PLAIN, Recording
from sim.inputs.rounding import Rounding, rounding_of
from sim.inputs.sample_fit import SampleFit
from sim.inputs.weighing import Part, Parts, Weighing

_DECISIVE = math.log(20)  # how far the evidence must favour rounded measurements over counts
_FEWEST_MEASUREMENTS = 5  # distinct whole numbers; a continuous family fits fewer all too easily


def _checked(what: str, values: ArrayLike) -> Floats:
    x = np.array(values, dtype=np.float64)
    if x.ndim != 1 or x.size == 0:
        raise BadInput(f"the {what} must be a list of at least one number")
    if not np.abs(x).max() < 1e100:
        raise BadInput(f"the {what} must be finite numbers below 1e100; remove the others")
    return x


def _parts(data: ArrayLike, training: Floats | None, recording: Recording) -> Parts:
    own = Part(_checked("data", data), recording)
    if not own.ended.size:
        raise NoEstimate("every value is censored, so nothing shows how long they last; add values that ended")
    if training is None:
        return Parts(own, None, own)
    earlier = Part(_checked("training sample", training), PLAIN)
    pooled = np.concatenate((own.values, earlier.values))
    return Parts(own, earlier, Part(pooled, recording.extended(len(own.values), len(pooled))))


def _is_positive(parts: Parts, options: FitOptions) -> bool:
    values = parts.pooled.values
    least = int(values.argmin())
    if options.positive and values[least] < 0:
        place = parts.data.recording.place(least) if least < len(parts.data.values) else "in the training sample"
        raise BadInput(
            f"positive is true but the data include {values[least]:g} ({place}); correct them or set positive: false"
        )
    return bool(values[least] >= 0) if options.positive is None else options.positive


class _Fitting:
    """The steps of a fit. The constructor chooses the first families, and fits none."""

    def __init__(self, parts: Parts, options: FitOptions, rng_for: RngFor) -> None:
        self.parts, self.options = parts, options
        recording, ordered = parts.data.recording, np.sort(parts.pooled.ended)
        censored = recording.censored is not None
        self.like_counts = not options.families and options.resolution is None and defaults.look_like_counts(ordered)
        self.counts = self.like_counts and recording.times is None and not censored
        self.families = options.families or defaults.first_families(ordered, self.counts, censored)
        self.parametric = [family for family in self.families if family != "empirical"]
        if self.parametric and all(likelihood_type(family).support == "counts" for family in self.parametric):
            rounding = Rounding(detect_step(ordered) if options.resolution is None else options.resolution)
        else:
            rounding = rounding_of(ordered, recording, options.resolution)
        self.weighing = Weighing(parts, rounding, _is_positive(parts, options), options, rng_for)

    def falls_short(self, candidates: list[Parametric]) -> bool:
        """Whether other families are to be tried."""
        return bool(candidates) and may_widen(self.options) and defaults.fall_short(candidates)

    def as_measurements(self, counts: list[Parametric]) -> SampleFit | None:
        """The fit of whole numbers as rounded measurements, if that is good and far better than the one as `counts`."""
        if len(np.unique(self.parts.data.values)) < _FEWEST_MEASUREMENTS:
            return None
        other = Weighing(self.parts, Rounding(1.0), self.weighing.positive, self.options, self.weighing.rng_for)
        candidates = other.weighed(defaults.POSITIVE)
        if len(candidates) < 2 or best_p_value(candidates) < SIGNIFICANCE:
            return None
        if candidates[0].log_evidence - counts[0].log_evidence < _DECISIVE:
            return None
        return SampleFit(candidates, parts=self.parts, rounding=other.rounding, options=self.options, not_counts=True)

    def without_family(self) -> SampleFit:
        """The fit whose one candidate is the data themselves."""
        rounding, options = self.weighing.rounding, self.options
        result = SampleFit([], parts=self.parts, rounding=rounding, options=options)
        guide = None
        if rounding.of_stamps or self.parts.data.recording.censored is not None:
            guiding = Weighing(self.parts, rounding, self.weighing.positive, FitOptions(), self.weighing.rng_for)
            guide = replace(result, candidates=guiding.weighed(defaults.POSITIVE))
        result.candidates = [result.data_themselves(self.parts.pooled, guide)]
        return result

    def result(self) -> SampleFit:
        weighing = self.weighing
        candidates = weighing.weighed(self.parametric)
        widened = self.falls_short(candidates)
        if widened:
            candidates = defaults.widened(weighing, candidates)
            rejected_counts = self.counts and best_p_value(candidates) < SIGNIFICANCE
            if rejected_counts and (measurements := self.as_measurements(candidates)):
                return measurements
        failed = {family: why for family, why in weighing.failed.items() if family in self.families}
        if not candidates and "empirical" in self.families:
            return replace(self.without_family(), failed=failed)
        if not candidates:
            raise NoEstimate("no family can be fitted: " + "; ".join(f"{name}: {why}" for name, why in failed.items()))
        if "empirical" in self.families:
            failed["empirical"] = "it has no likelihood to weigh against the others; name it alone"
        return SampleFit(
            candidates, failed, parts=self.parts, rounding=weighing.rounding, options=self.options, widened=widened
        )


def may_widen(options: FitOptions) -> bool:
    """Whether the choice of families is left to the data."""
    return options.families is None and not options.weights


def fit(
    data: ArrayLike, options: FitOptions, rng_for: RngFor, training: Floats | None = None, recording: Recording = PLAIN
) -> SampleFit:
    """The candidates for the data, with their probabilities."""
    return _Fitting(_parts(data, training, recording), options, rng_for).result()


def is_ordinary(
    data: Floats, options: FitOptions, rng_for: RngFor, training: Floats | None, recording: Recording
) -> bool:
    """Whether the fit makes no use of the recording, of heaping or of the wider families."""
    if recording.censored is not None:
        return False
    fitting = _Fitting(_parts(data, training, recording), options, rng_for)
    rounding = fitting.weighing.rounding
    if rounding.of_stamps or (rounding.heaped and fitting.parametric) or fitting.counts != fitting.like_counts:
        return False
    return not (may_widen(options) and fitting.falls_short(fitting.weighing.weighed(fitting.parametric)))
