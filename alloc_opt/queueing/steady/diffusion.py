"""The number waiting in steady state: a normal with mean θ/κ and deviation s = σ/√(2κ), cut off at zero.

Each function takes the drift θ, the variance σ² and the rate κ at which the total gives up. At κ = 0
it gives the limit: an exponential if θ < 0, and infinity otherwise.
"""

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtri_exp

from alloc_opt.domain.arrays import Array, Numbers

# Left of this x, x + φ/Φ loses digits to cancellation, and the continued fraction is short.
_TAIL = -12.0
_TERMS = 16


def _standardised(drift: Numbers, variance: Numbers, kappa: Numbers) -> tuple[Array, Array]:
    spread = np.sqrt(variance / (2 * np.asarray(kappa, float)))
    return spread, 2 * drift * spread / variance


def _moment_ratio(order: int, drift: Numbers, variance: Numbers, kappa: Numbers) -> Array:
    """E[Z^k]/E[Z^(k-1)] for θ < 0. Integration by parts gives ρ_k = kσ²/(2(κρ_(k+1) - θ))."""
    ratio: Array = np.zeros(())
    for k in range(_TERMS, order - 1, -1):
        ratio = k * np.asarray(variance, float) / (2 * (kappa * ratio - drift))
    return ratio


def _by_region(x: Array, kappa: Numbers, tail: Array, body: Array) -> Array:
    return np.where(x < _TAIL, tail, np.where(np.asarray(kappa) > 0, body, np.inf))


def g(x: Numbers) -> Array:
    """x + φ(x)/Φ(x), accurate on the whole line."""
    return mean(np.asarray(x, float), 2.0, 1.0)


@np.errstate(all="ignore")  # both branches are computed everywhere
def mean(drift: Numbers, variance: Numbers, kappa: Numbers) -> Array:
    """E[Z] = s·g(x), from section 4.1."""
    spread, x = _standardised(drift, variance, kappa)
    body = spread * (x + np.sqrt(2 / np.pi) / erfcx(-x / np.sqrt(2)))
    tail = _moment_ratio(1, drift, variance, kappa) if np.any(x < _TAIL) else body
    return _by_region(x, kappa, tail, body)


@np.errstate(all="ignore")
def second_moment(drift: Numbers, variance: Numbers, kappa: Numbers) -> Array:
    """E[Z²] = s²(1 + x·g(x)), from section 4.1."""
    spread, x = _standardised(drift, variance, kappa)
    tail = _moment_ratio(1, drift, variance, kappa) * _moment_ratio(2, drift, variance, kappa)
    return _by_region(x, kappa, tail, spread**2 * (1 + x * g(x)))


@np.errstate(all="ignore")
def quantile(share: float, drift: Numbers, variance: Numbers, kappa: Numbers) -> Array:
    """The level that Z stays below for this share of the time."""
    spread, x = _standardised(drift, variance, kappa)
    depth = -np.log1p(-share)
    body = spread * (x - ndtri_exp(log_ndtr(x) - depth))
    # Far left the hazard rate is nearly constant: it starts at -x - 1/x and rises with slope 1.
    scale = variance / (-2 * np.asarray(drift, float))
    tail = scale * depth * (1 - (1 + depth / 2) / x**2)
    return np.where(x < -300, tail, np.where(np.asarray(kappa) > 0, body, np.inf))
