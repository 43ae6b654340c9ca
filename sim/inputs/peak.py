"""The maximum and curvature of a log density that is evaluated at many points in one call."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from sim.arrays import Floats
from sim.errors import NoEstimate

LogDensity = Callable[[Floats], Floats]

_STRIDES = 2.0 ** -np.arange(12)[:, None]


class Peak(NamedTuple):
    """`root` is the lower Cholesky factor of the inverse of minus the Hessian."""

    at: Floats
    height: float
    root: Floats

    @property
    def log_volume(self) -> float:
        return float(np.log(self.root.diagonal()).sum())

    @property
    def laplace(self) -> float:
        """The log integral of the normal curve with this height and curvature (Tierney and Kadane 1986)."""
        return self.height + self.log_volume + len(self.at) / 2 * float(np.log(2 * np.pi))


@cache
def _stencil(d: int) -> tuple[Floats, Floats, Floats]:
    """Points, and the matrices that take values there to central first and second differences."""
    eye = np.eye(d)
    pairs = [(i, j) for i in range(d) for j in range(i + 1)]
    ahead = np.array([eye[i] + eye[j] * (i != j) for i, j in pairs])
    points = np.concatenate((np.zeros((1, d)), ahead, -ahead))
    unit = np.eye(len(points))
    odd = {pair: (unit[1 + k] - unit[1 + k + len(pairs)]) / 2 for k, pair in enumerate(pairs)}
    even = {pair: unit[1 + k] + unit[1 + k + len(pairs)] - 2 * unit[0] for k, pair in enumerate(pairs)}
    second = np.empty((d, d, len(points)))
    for i, j in pairs:
        second[i, j] = second[j, i] = even[i, i] if i == j else (even[i, j] - even[i, i] - even[j, j]) / 2
    return points, np.array([odd[i, i] for i in range(d)]), second


def _local(f: LogDensity, at: Floats, root: Floats, step: float) -> tuple[Peak, Floats, float, bool]:
    """The curvature at `at`, the Newton move, the gain it promises, and whether `root` was of the right size."""
    points, first, second = _stencil(len(at))
    for _ in range(12):
        values = f(at + step * points @ root.T)
        if np.isfinite(values).all():
            break
        root = root / 4
    else:
        raise NoEstimate("its likelihood is not finite near the estimate")
    changes = values - values[0]
    curvatures, axes = np.linalg.eigh(second @ changes / -(step**2))
    settled = bool(curvatures[0] > 0.02 and curvatures[-1] < 50)
    scaled = axes / np.sqrt(np.maximum(np.abs(curvatures), 0.01))
    slope = first @ changes / step @ scaled
    factor = root @ scaled
    return Peak(at, float(values[0]), np.linalg.cholesky(factor @ factor.T)), factor @ slope, slope @ slope, settled


def climb(f: LogDensity, start: Floats, spread: Floats) -> Peak:
    """Newton's method with differences taken in standard errors, so that no unit of measurement enters."""
    at, root = start, np.diag(spread)
    with np.errstate(all="ignore"):
        for _ in range(60):
            try:
                peak, move, gain, settled = _local(f, at, root, 0.02)
            except np.linalg.LinAlgError:
                break
            root = peak.root
            if gain < 1e-6:
                if settled:
                    return peak
                continue
            trials = at + _STRIDES * move
            values = np.nan_to_num(f(trials), nan=-np.inf)
            if values.max() > peak.height:
                at = trials[values.argmax()]
            elif settled and gain < 1e-2:
                return peak
    raise NoEstimate("its likelihood has no maximum on these data")


def search(f: LogDensity, start: Floats, spread: Floats) -> Peak:
    """A simplex search, for densities with kinks or a maximum on a boundary. The curvature is a rough one."""
    from scipy.optimize import minimize

    def cost(z: Floats) -> float:
        value = float(f((start + spread * z)[None])[0])
        return -value if np.isfinite(value) else 1e300

    d = len(start)
    options = {"initial_simplex": 2 * np.eye(d + 1, d), "xatol": np.inf, "fatol": 1e-5, "maxfev": 400 * d}
    with np.errstate(all="ignore"):
        at = start + spread * minimize(cost, np.zeros(d), method="Nelder-Mead", options=options).x
        root = np.diag(spread)
        for _ in range(4):
            try:
                peak = _local(f, at, root, 0.5)[0]
            except np.linalg.LinAlgError:  # at a cliff; the last scale has to do
                return Peak(at, float(f(at[None])[0]), root)
            # A flat direction must not widen without limit.
            root = peak.root / np.maximum(1, np.linalg.norm(peak.root, axis=1) / 3)[:, None]
    return peak._replace(root=root)
