"""Variate generation on the hot path. Unlike NumPy, it takes no lock: threads must not share a generator."""

from functools import cache
from typing import Any

import numpy as np
from numpy.random import SFC64, Generator

from sim import kernels
from sim.arrays import Floats
from sim.streams import Inverting

# Below this size, reaching the generator's state costs more than a compiled loop saves.
_COMPILED_FROM = 200
_SAVING = 5  # nanoseconds for each value


@cache
def _kernels() -> tuple[Any, Any, Any]:
    from sim.kernels import inversion, sfc, ziggurat

    return sfc, ziggurat, inversion


def _compiled_pays(rng: Generator, size: int) -> bool:
    if size < _COMPILED_FROM or type(rng.bit_generator) is not SFC64:
        return False
    return kernels.pays(_SAVING * size) and _kernels()[1].matches_numpy()


def uniform(rng: Generator, size: int) -> Floats:
    """What `rng.random(size)` would draw, bit for bit."""
    if not _compiled_pays(rng, size):
        return rng.random(size)
    (sfc, _, _), values = _kernels(), np.empty(size)
    sfc.fill_uniform(sfc.address(rng), values)
    return values


def exponential(rng: Generator, mean: float, size: int) -> Floats:
    """What `rng.exponential(mean, size)` would draw, bit for bit, unless `rng` is `Inverting`."""
    inverting = type(rng) is Inverting
    if not inverting and not (mean > 0 and _compiled_pays(rng, size)):
        return rng.exponential(mean, size)
    (sfc, ziggurat, inversion), values = _kernels(), np.empty(size)
    if inverting:
        inversion.fill(sfc.address(rng), float(mean), values)
    else:
        ziggurat.fill_exponential(sfc.address(rng), float(mean), values)
    return values


def normal(rng: Generator, mean: float, sd: float, size: int) -> Floats:
    """What `rng.normal(mean, sd, size)` would draw, bit for bit."""
    if not (sd > 0 and _compiled_pays(rng, size)):
        return rng.normal(mean, sd, size)
    (sfc, ziggurat, _), values = _kernels(), np.empty(size)
    ziggurat.fill_normal(sfc.address(rng), float(mean), float(sd), values)
    return values
