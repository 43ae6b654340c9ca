"""The regression matrix of a full polynomial in several factors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy.special import comb

from sim.arrays import Floats
from sim.errors import BadInput


@dataclass(frozen=True)
class Polynomial:
    """`matrix` is X for factors standardised to [-1, 1]; `to_units` maps its coefficients to the user's units."""

    terms: tuple[str, ...]
    matrix: Floats
    to_units: Floats


def polynomial(points: Floats, names: Sequence[str], degree: int) -> Polynomial:
    """Every term of total degree up to `degree`, provided that the points leave its fit something to test."""
    _check(points, names, degree)
    k = len(names)
    powers = np.array(
        [
            [factors.count(j) for j in range(k)]
            for order in range(degree + 1)
            for factors in combinations_with_replacement(range(k), order)
        ]
    )
    terms = tuple(
        "*".join(name if p == 1 else f"{name}^{p}" for name, p in zip(names, row, strict=True) if p) or "intercept"
        for row in powers
    )
    low, high = points.min(axis=0), points.max(axis=0)
    centre, radius = (low + high) / 2, (high - low) / 2
    matrix = (((points - centre) / radius)[:, None, :] ** powers).prod(axis=2)

    # A diagonal entry of R is the length of what a column adds to those before it.
    added = np.abs(np.linalg.qr(matrix).R.diagonal())
    dependent = added <= 1e-8 * np.linalg.norm(matrix, axis=0)
    if dependent.any():
        raise BadInput(
            f"the design is collinear: at these points {terms[dependent.argmax()]} is a combination of the other "
            "terms; add points that vary the factors separately, or drop a factor"
            + (", or lower degree" if degree > 1 else "")
        )

    # ((x - c) / h)^a is the sum over b of C(a, b) x^b (-c)^(a - b) / h^a.
    a, b = powers[None], powers[:, None]
    to_units = (comb(a, b) * (-centre) ** np.maximum(a - b, 0) / radius**a).prod(axis=2)
    return Polynomial(terms, matrix, to_units)


def _check(points: Floats, names: Sequence[str], degree: int) -> None:
    if degree < 1:
        raise BadInput(f"degree is {degree}; use 1 or more")
    n, k = points.shape
    levels = {name: np.unique(column).size for name, column in zip(names, points.T, strict=True)}
    for name, count in levels.items():
        if count == 1:
            raise BadInput(f"the factor {name} has a single value; vary it, or leave it out of factors")
    q = math.comb(k + degree, degree)
    if n <= q:
        raise BadInput(
            f"the design is saturated: a polynomial of degree {degree} has {q} coefficients here, so {n} points "
            f"leave nothing to test its fit; simulate at least {q + 1} distinct points"
            + (", or lower degree" if degree > 1 else "")
        )
    for name, count in levels.items():
        if count <= degree:
            raise BadInput(
                f"the design is collinear: {name} has {count} values, and degree {degree} needs {degree + 1}; "
                f"add values of {name}, or lower degree"
            )
