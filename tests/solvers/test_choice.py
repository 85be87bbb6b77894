"""The choice of one option from each group, against a search of every combination."""

import gc
import itertools
import math
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue

import highspy
import numpy as np
import pytest

from alloc_opt import solve
from alloc_opt.solvers.linear.choice import choose
from alloc_opt.solvers.linear.knapsack import cheapest_under_cap
from tests.support.parks import SCENARIOS, two_rides


@pytest.mark.parametrize(("limits", "fine"), [(0, None), (1, None), (2, None), (2, 3.0)])
@pytest.mark.parametrize("seed", range(30))
def test_the_choice_and_its_bound_are_those_of_the_cheapest_combination(seed, limits, fine):
    generator = np.random.default_rng(seed)
    groups = np.repeat(np.arange(5), generator.integers(1, 4, 5))
    costs, uses = generator.uniform(-5, 5, len(groups)), generator.uniform(0, 1, (limits, len(groups)))
    caps = generator.uniform(1.8, 3, limits)

    def cost_of(chosen):
        excess = np.maximum(uses[:, chosen].sum(axis=1) - caps, 0).sum()
        return costs[chosen].sum() + ((fine or math.inf) * excess if excess else 0)

    combinations = itertools.product(*(np.flatnonzero(groups == group) for group in range(5)))
    best = min(map(list, combinations), key=cost_of)
    rows = [(np.arange(len(groups)), use, cap) for use, cap in zip(uses, caps, strict=True)]
    found = choose(groups, costs, rows, math.inf, 1e-7, fine=fine)
    assert found.bound == pytest.approx(cost_of(best), abs=1e-6)
    assert (None if found.chosen is None else found.chosen.tolist()) == (best if cost_of(best) < math.inf else None)


def test_a_choice_with_too_many_rivals_for_dynamic_programming_is_still_the_cheapest():
    """Every sum of powers of two differs, and saves as much as it uses, so no partial choice beats another."""
    uses = np.column_stack([np.zeros(16), 2.0 ** np.arange(16)]).ravel()
    assert cheapest_under_cap(np.arange(0, 32, 2), -uses, uses, 54_321.5) is None
    found = choose(np.repeat(np.arange(16), 2), -uses, [(np.arange(32), uses, 54_321.5)], 60, 1e-3)
    assert uses[found.chosen].sum() == 54_321


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="Windows cannot signal a thread")
def test_ctrl_c_inside_highs_stops_it_and_reaches_the_caller(monkeypatch):
    run, endings = highspy.Highs.run, SimpleQueue()
    presses = [signal.SIGINT]

    def press_once(event):
        if presses:
            signal.pthread_kill(threading.main_thread().ident, presses.pop())
            time.sleep(0.5)  # or HiGHS may first enter a heuristic, in which it looks at no callback

    def interrupted_run(highs):
        highs.cbMipInterrupt.subscribe(press_once)
        run(highs)
        endings.put(highs.getModelStatus())

    monkeypatch.setattr(highspy.Highs, "run", interrupted_run)
    uses = np.random.default_rng(0).uniform(0, 1, (20, 400))  # far too hard to finish
    rows = [(np.arange(400), use, 47.0) for use in uses]
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            choose(np.repeat(np.arange(100), 4), -uses.sum(axis=0), rows, 60, 1e-9)
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert endings.get(timeout=90) == highspy.HighsModelStatus.kInterrupt


@pytest.mark.parametrize("order", ["ours first", "theirs first"])
def test_a_callers_own_runs_of_highs_and_ours_leave_each_other_alone(order):
    def theirs():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 3 + os.cpu_count())  # which is nobody's default
        highs.minimize(highs.addVariable(lb=7))
        return highs.getObjectiveValue()

    def caller():
        assert order == "ours first" or theirs() == 7
        ours = solve(two_rides(whole_seats=True), simulate=False)
        assert (ours.status, ours.solver.name, theirs()) == ("optimal", "ipopt+highs", 7)

    with ThreadPoolExecutor(1) as pool:  # a thread in which no other test has used HiGHS
        pool.submit(caller).result()


def test_a_solve_frees_its_highs_programs_without_the_garbage_collector():
    """The commands collect rarely, so a long study would pile them up."""

    def programs():
        return sum(type(each) is highspy.Highs for each in gc.get_objects())

    gc.collect()
    gc.disable()
    try:
        before = programs()
        assert solve(SCENARIOS / "magic_mountain.yaml", simulate=False).solver.name == "ipopt+highs"
        assert programs() <= before
    finally:
        gc.enable()
