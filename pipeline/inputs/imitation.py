"""`like`: evidence of the same size and form as a measured input's, from a known truth. `calibrate` rests on it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from pipeline.config.typed import mapping, refuse_unknown, under
from pipeline.inputs import kinds
from pipeline.inputs.given import Design, Generated, Measured, Pick
from pipeline.inputs.measured import measured
from pipeline.inputs.sampled import has_prior, true_draw
from pipeline.inputs.source import Source, listed
from sim.errors import BadInput, NoEstimate, suggestion
from sim.inputs import Evidence, Fit, FitOptions, InputDraw
from sim.inputs.contract import FITTED, Packed, RngFor
from sim.inputs.kinds.observed import Observed
from sim.inputs.sample import COARSE
from sim.inputs.sample_fit import SampleFit
from sim.plain import plain
from sim.streams import generator


@dataclass(frozen=True)
class Imitation(Design):
    """`generate` is a distribution's keys, or the name of `truth` among the truths of the `original`."""

    original: Measured
    generate: str | dict[str, Any]
    truth: InputDraw | None

    @property
    def random(self) -> bool:
        return isinstance(self.generate, dict) and has_prior(self.generate)

    @property
    def options(self) -> FitOptions | None:
        return self.original.options

    @property
    def definition(self) -> int | str:
        return self.original.definition

    def identity(self) -> dict[str, Any]:
        families = self.options.families if self.options else None
        return {"generate": self.generate, "like": self.original.identity(), "families": families}

    def source(self, pick: Pick | None = None) -> Any:
        return true_draw(self.generate, pick) if isinstance(self.generate, dict) else self.truth

    def evidence(self, source: Any, rng_for: RngFor) -> Evidence:
        return self.original.evidence.like(source, rng_for)

    def restore(self, kind: str, packed: Packed) -> Evidence:
        return kinds.module(kind).restore(self.original.keys, packed)


def _named_truth(evidence: Evidence, name: str) -> InputDraw:
    try:
        truths = evidence.truths(evidence.fit(partial(generator, 0, "fit")))
    except NoEstimate as error:
        raise BadInput(str(error)) from None
    if name not in truths:
        raise BadInput(f"there is no truth {name}; {suggestion(name, truths)}")
    return truths[name]


def imitation(source: Source) -> Generated:
    """`like` holds the keys of a measured input, or that input itself."""
    refuse_unknown(source.keys, ["generate", "like"], source.where)
    original, generate = source.keys["like"], source.keys["generate"]
    if not isinstance(original, Measured):
        where = source.key("like")
        original = measured(Source(listed(mapping(original, where)), source.base, where))
    if not isinstance(original, Measured):
        raise BadInput(f"{source.key('like')} is known, so there is no evidence to imitate; give data or a summary")
    with under(source.key("generate")):
        if isinstance(generate, Mapping):
            design = Imitation(original, dict(generate), None)
        else:
            design = Imitation(original, str(generate), _named_truth(original.evidence, str(generate)))
        design.source()
    return Generated({"generate": generate, "like": original.keys}, design)


def _is_plain(evidence: Observed, fit: Fit) -> bool:
    """Whether the way in which the values were recorded has no part in their fit."""
    recording = evidence.recording
    if isinstance(fit, SampleFit) and not fit.best.mle.discrete and fit.resolution > COARSE * evidence.data.std():
        return False
    return recording.censored is None and (recording.times is None or evidence.definition == 1)


def regenerated(given: Measured, fit: Fit, truth: str = FITTED) -> dict[str, Any]:
    """The keys of an input whose evidence is like that of `given`, and comes from one of its truths."""
    evidence = given.evidence
    if truth != FITTED or not isinstance(evidence, Observed) or not _is_plain(evidence, fit):
        return {"generate": truth, "like": given}
    # Plain values from a fitted family can be written out, so that the study does not need the user's file.
    best, data, training = fit.best, evidence.data, evidence.training
    parameters = {"values": data} if best.family == "empirical" else best.mle.parameters
    sizes = {"n": len(data), "training": None if training is None else len(training)}
    options = asdict(evidence.options) | {"resolution": None}
    return plain({"generate": {"family": best.family, **parameters}, **sizes, **options})
