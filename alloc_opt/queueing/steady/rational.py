"""The mean queue as a smooth algebraic expression, because Pyomo has no erf.

With r(x) = (x + √(x²+4))/2, the mean s·g(x) is s·r(x) times g/r. The first factor is algebraic and has
the right limit in both tails. The second lies between 0.7 and 1, and is a rational function of
t = x/√(x²+16) = θ/√(θ²+8σ²κ), fitted by scripts/fit_rational.py.
"""

from alloc_opt.domain.arrays import Array

# Greatest relative error: 5.0e-11
_LINE = (1.1075769118462158, -0.006356255497182118)
_FRACTIONS = (
    (-0.00021476427692444406, 0.00022927789663438646, -2.120296724772429, 0.0),
    (-4.1444956867209204e-05, -5.59070440181078e-05, -1.4219090268625385, 0.0),
    (-0.0031027995415260023, -0.006587517071659938, 0.01804655262451912, 0.3757769549514259),
    (-0.01431556209743901, -0.04134611188490711, 0.09521489767543202, 0.5322045353268655),
    (0.005663897519011988, -0.2232093558690428, 0.3744596382208113, 0.8433711519274959),
    (0.1230427421645513, -0.0407245769192314, 0.6896790922440977, 0.3006468224729129),
    (-0.0704707332059141, 0.048679763281990515, 0.7216685303822244, 0.19764680550480984),
    (0.0029624072989308196, -0.0026529358140533646, 0.7986939237215616, 0.09612088233739591),
    (-4.2719360144794936e-05, 5.511983869032873e-05, 0.8303662085151524, 0.04716909328661604),
    (-4.610735369892094e-08, -5.471994736624616e-08, 0.8592026555359906, 0.021427928755586776),
    (-0.38010985387651375, -0.04863417090423528, 8.733087552302647, 0.0),
)


def _correction(t: Array) -> Array:
    total = _LINE[0] + _LINE[1] * t
    for slope, offset, centre, width in _FRACTIONS:
        total = total + (slope * t + offset) / ((t - centre) ** 2 + width)
    return total


def mean_queue(drift: Array, variance: Array, kappa: Array) -> Array:
    """The same as `diffusion.mean`, for Pyomo expressions."""
    square, noise = drift**2, 2 * variance * kappa
    # s·r(x) = σ²/(√(θ²+2σ²κ) - θ), arranged so that nothing cancels whatever the sign of θ.
    size = abs(drift)
    leading = variance / (noise / ((square + noise) ** 0.5 + size) + (size - drift))
    return leading * _correction(drift / (square + 4 * noise) ** 0.5)
