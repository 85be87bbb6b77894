"""What IPOPT needs of those who call it: no exception in a callback, and one run at a time."""

import logging
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import cyipopt
import pyomo.environ as pyo
import pytest
from pytest import approx

from alloc_opt import build_model, sensitivity, solve, solve_model
from alloc_opt.solvers.callbacks import Callbacks
from tests.support.parks import one_ride


def nearest_point_on_a_circle():
    """To (3, 4), on the unit circle. Its distance is 4."""
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(initialize=0.1), pyo.Var(initialize=0.9)
    model.squared_distance = pyo.Objective(expr=(model.x - 3) ** 2 + (model.y - 4) ** 2)
    model.circle = pyo.Constraint(expr=model.x**2 + model.y**2 == 1)
    model.side = pyo.Constraint(expr=model.x * model.y >= 0)
    return model


@pytest.mark.parametrize("failing_call", [1, 2])
@pytest.mark.parametrize("name", ["objective", "gradient", "constraints", "jacobian", "hessian", "intermediate"])
def test_an_error_in_any_callback_reaches_the_caller(monkeypatch, name, failing_call):
    calls, callback = [], getattr(Callbacks, name)

    def failing(*given):
        calls.append(name)
        if len(calls) == failing_call:
            raise MemoryError
        return callback(*given)

    monkeypatch.setattr(Callbacks, name, failing)
    with pytest.raises(MemoryError):
        solve_model(nearest_point_on_a_circle())
    assert len(calls) == failing_call
    assert solve_model(nearest_point_on_a_circle()) == approx(16)


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("name", ["objective_cb", "jacobian_cb", "hessian_cb"])
def test_a_signal_inside_cyipopts_own_code_stops_the_run(monkeypatch, name, number):
    """cyipopt logs each callback's name before it calls ours."""
    presses = [number]

    def log(level, message):
        if message == name.encode() and presses:
            signal.raise_signal(presses.pop())

    monkeypatch.setattr(logging.getLogger("cyipopt"), "log", log)
    earlier, model = signal.signal(number, signal.default_int_handler), nearest_point_on_a_circle()
    cyipopt.set_logging_level(logging.INFO)
    try:
        with pytest.raises(KeyboardInterrupt):
            solve_model(model)
        assert signal.getsignal(number) is signal.default_int_handler
    finally:
        cyipopt.set_logging_level()
        signal.signal(number, earlier)
    assert model.x.value == 0.1


def test_no_two_threads_run_ipopt_at_once(monkeypatch):
    running, most = set(), []

    class Counted(cyipopt.Problem):
        def solve(self, *given):
            running.add(id(self))
            time.sleep(0.02)  # which gives the others their turn
            most.append(len(running))
            try:
                return super().solve(*given)
            finally:
                running.remove(id(self))

    monkeypatch.setattr(cyipopt, "Problem", Counted)
    entries = [
        lambda: solve(one_ride(), simulate=False),
        lambda: build_model(one_ride()),
        lambda: sensitivity(one_ride(), jobs=1),
        lambda: solve_model(nearest_point_on_a_circle()),
    ]
    with ThreadPoolExecutor(len(entries)) as pool:
        list(pool.map(lambda entry: entry(), entries))
    assert max(most) == 1
