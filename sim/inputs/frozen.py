"""A distribution of SciPy's as a known input."""

import difflib
import hashlib
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.errors import BadInput, suggestion
from sim.inputs.base import Distribution

PREFIX = "scipy"
"""The family of an object that has no name in scipy.stats, and the start of the family of one that has."""

_QUANTILES = 201


class Frozen(Distribution):
    """`frozen` is like `scipy.stats.gamma(2, scale=3)`, or like `scipy.stats.Normal(mu=1, sigma=2)`."""

    def __init__(self, frozen: Any, family: str, parameters: dict[str, Any]) -> None:
        self._frozen, self._family, self._parameters = frozen, family, parameters
        self._classic = hasattr(frozen, "rvs")

    @property
    def family(self) -> str:
        return self._family

    @property
    def parameters(self) -> dict[str, Any]:
        return self._parameters

    @cached_property
    def discrete(self) -> bool:
        if self._classic:
            return hasattr(self._frozen, "pmf") and not hasattr(self._frozen, "pdf")
        return bool(np.isinf(self._frozen.pdf(self._frozen.median())))

    @cached_property
    def lowest(self) -> float:
        return float(self._frozen.support()[0])

    @cached_property
    def mean(self) -> float:
        return float(self._frozen.mean())

    @cached_property
    def variance(self) -> float:
        return float(self._frozen.var() if self._classic else self._frozen.variance())

    def sample(self, rng: Generator, size: int) -> Floats:
        values = self._frozen.rvs(size=size, random_state=rng) if self._classic else self._frozen.sample(size, rng=rng)
        return np.array(values, dtype=np.float64)

    def _cdf(self, x: Floats) -> Floats:
        return self._frozen.cdf(x)

    def _ppf(self, u: Floats) -> Floats:
        return np.asarray(self._frozen.ppf(u) if self._classic else self._frozen.icdf(u), dtype=np.float64)

    def _logpdf(self, x: Floats) -> Floats:
        return self._frozen.logpmf(x) if self.discrete else self._frozen.logpdf(x)


def is_scipy(value: Any) -> bool:
    """Whether `value` looks like one of SciPy's distributions. This does not import scipy.stats, which is slow."""
    return not isinstance(value, type) and (hasattr(value, "rvs") or hasattr(value, "icdf"))


def _named(frozen: Any) -> Any:
    """The object in scipy.stats that `frozen` was made from, if there is one."""
    from scipy import stats

    maker = getattr(frozen, "dist", frozen)
    public: Any = getattr(stats, str(getattr(maker, "name", "")), None)
    return public if type(public) is type(maker) and public.a == maker.a and public.b == maker.b else None


def _names(maker: Any) -> list[str]:
    """The parameters of a distribution in scipy.stats, in order."""
    shapes = [name.strip() for name in (maker.shapes or "").split(",") if name]
    return [*shapes, "loc"] if hasattr(maker, "pmf") else [*shapes, "loc", "scale"]


def wrapped(frozen: Any) -> Frozen:
    """`frozen` as a distribution. One that has no name is told apart by its quantiles."""
    if not hasattr(frozen, "support"):
        raise BadInput(f"{type(frozen).__name__} is not the distribution of one number; give one input for each")
    maker = _named(frozen)
    if not hasattr(frozen, "dist") and (maker is not None or getattr(frozen, "shapes", None)):
        raise BadInput(f"SciPy's {frozen.name} is not frozen; call it with its parameters, as in gamma(2, scale=3)")
    lowest = frozen.support()[0]
    if np.ndim(lowest) or np.isnan(lowest):
        raise BadInput("the parameters of this SciPy distribution are not valid, or are arrays; give one valid set")
    if maker is not None:
        given = dict(zip(_names(maker), frozen.args, strict=False)) | frozen.kwds
        if not any(map(np.ndim, given.values())):
            return Frozen(frozen, f"{PREFIX}.{maker.name}", {k: float(given[k]) for k in _names(maker) if k in given})
    nameless = Frozen(frozen, PREFIX, {})
    quantiles = nameless.ppf(np.linspace(0, 1, _QUANTILES))
    content = quantiles.tobytes() + nameless.cdf(quantiles).tobytes()
    return Frozen(frozen, PREFIX, {"quantiles": hashlib.sha256(content).hexdigest()[:16]})


def from_keys(family: str, parameters: Mapping[str, float]) -> Frozen:
    """The distribution that keys such as {family: scipy.gamma, a: 2, scale: 3} describe."""
    from scipy import stats

    name = family.removeprefix(f"{PREFIX}.")
    makers = {key: one for key, one in vars(stats).items() if isinstance(one, stats.rv_continuous | stats.rv_discrete)}
    if name not in makers:
        hint = suggestion(name, makers) if difflib.get_close_matches(name, makers) else "see its list in SciPy's manual"
        raise BadInput(f"scipy.stats has no distribution {name}; {hint}")
    try:
        return wrapped(makers[name](**parameters))
    except TypeError:
        raise BadInput(f"the parameters of {family} are {', '.join(_names(makers[name]))}; give those") from None
