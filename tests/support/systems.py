"""Hypothesis strategies for the simulator's inputs."""

import math

from hypothesis import strategies as st

from alloc_opt.simulate.run import System

shares = st.sampled_from([0.0, 1.0]) | st.floats(0, 1)


def systems_tolerating(*hours):
    scvs = st.sampled_from([0.0, 1.0, 0.3, 4.0])
    seats, abandonment_rates = st.sampled_from([0, 0, 1, 7, 32]), st.sampled_from([0.0, 0.25, 30.0])
    return st.builds(
        System, seats, abandonment_rates, st.floats(0.2, 5), st.just(1.0), scvs, scvs, st.sampled_from(hours)
    )


systems = systems_tolerating(math.inf)
