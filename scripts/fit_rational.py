"""Derive the coefficients in alloc_opt/queueing/steady/rational.py. Run it, and paste what it prints."""

import numpy as np
from scipy.interpolate import AAA

from alloc_opt.queueing.steady.diffusion import g


def target(t):
    """g(x)/r(x), with r(x) = (x + √(x²+4))/2 and t = x/√(x²+16)."""
    x = 4 * t / np.sqrt(1 - t**2)
    root = np.sqrt(x**2 + 4)
    return g(x) / np.where(x < 0, 2 / (root + np.abs(x)), (x + root) / 2)


def fit():
    """AAA places the poles. Least squares then sets a numerator for each conjugate pair or real pole."""
    t = np.cos(np.pi * (np.arange(4000) + 0.5) / 4000)
    values = target(t)
    poles = AAA(t, values, rtol=2e-12).poles()
    pairs = sorted((float(pole.real), float(pole.imag**2)) for pole in poles if pole.imag > -1e-9)
    columns = [np.ones_like(t), t]
    for centre, width in pairs:
        columns += [t / ((t - centre) ** 2 + width), 1 / ((t - centre) ** 2 + width)]
    basis = np.column_stack(columns)
    weights = np.linalg.lstsq(basis, values, rcond=None)[0]
    fractions = [(*weights[2 + 2 * k : 4 + 2 * k].tolist(), *pair) for k, pair in enumerate(pairs)]
    return tuple(weights[:2].tolist()), fractions, float(np.abs(basis @ weights / values - 1).max())


if __name__ == "__main__":
    line, fractions, error = fit()
    print(f"# Greatest relative error: {error:.1e}")
    print(f"_LINE = {line}")
    print("_FRACTIONS = (", *(f"    {fraction}," for fraction in fractions), ")", sep="\n")
