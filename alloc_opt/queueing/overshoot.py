"""How far trains fall short of a smooth flow."""

# A Gaussian random walk overshoots a distant level by -ζ(1/2)/√(2π) of a step's deviation (Siegmund, 1979).
OVERSHOOT = 0.5825971579
