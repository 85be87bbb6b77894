"""Arrivals a second on Tatsu's trains, beside SimPy and Ciw. Usage: python -m benchmarks.simulation"""

import statistics
import time
from collections.abc import Callable

import numpy as np

from alloc_opt import evaluate
from alloc_opt.simulate.estimates import mean_of
from alloc_opt.simulate.kernels.state import Period, System
from alloc_opt.simulate.replica import Replica, Run
from benchmarks.peers import ciw_reneging, simpy_trains
from tests.support.parks import one_ride

TATSU = one_ride(arrival_rate=1610, seats=32)


def cross_check(jobs: int) -> float:
    """Only the plan's own measured arrivals count, though its warm-up and two neighbours run too."""
    return evaluate(TATSU, 0.5, arrivals=1e8, jobs=jobs).rides[0].simulated.arrivals


def kernel(follow_guests: bool, seats: int = 32) -> float:
    run = Run(System(seats, 0.25, 1.0, 1.0, 1.0, 0.0), (Period(1610.0, 1600.0, 0.5),))
    return sum(Replica(run, (0,), follow_guests).extend(30_000))


def speeds() -> None:
    contenders: dict[str, Callable[[], float]] = {
        "SimPy": lambda: simpy_trains(200, 1610, 0)[0],
        "Ciw": lambda: len(ciw_reneging(20, 1610, 1600, 0.25, 0, False)),
        "kernel, counts only": lambda: kernel(False),
        "kernel, every guest's wait": lambda: kernel(True),
        "kernel, continuous service": lambda: kernel(True, 0),
        "cross-check, one core": lambda: cross_check(1),
        "cross-check, two cores": lambda: cross_check(2),
    }
    evaluate(TATSU, 0.5, arrivals=1000)  # compiles
    rates: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(7):
        for name, contender in contenders.items():
            start = time.perf_counter()
            rates[name].append(contender() / (time.perf_counter() - start))
    found = {name: statistics.median(each) for name, each in rates.items()}
    for name, rate in found.items():
        print(f"{name}: {rate / 1e6:.3g} million a second, {rate / found['SimPy']:,.3g} times SimPy")
    print(f"Two cores give {found['cross-check, two cores'] / found['cross-check, one core']:.2f} times one")


def agreement() -> None:
    """Ciw's guest in service never gives up, so its server takes that rate on: μ + γ for our μ."""
    ours = evaluate(one_ride(arrival_rate=50, capacity=50, abandonment_rate=1, service_scv=1), 0, arrivals=1e7)
    seen = ours.rides[0].simulated
    runs = (ciw_reneging(1020, 50, 51, 1, seed, True) for seed in range(16))
    stays = [sum(max(each.exit_date - max(each.arrival_date, 20), 0) for each in records) / 1000 for records in runs]
    print(
        f"α = 0: ours {seen.offline_queue:.3f} ± {seen.offline_queue_halfwidth:.3f} in line, Ciw",
        "{:.3f} ± {:.3f}".format(*mean_of(np.array(stays))),
    )
    seen = evaluate(one_ride(arrival_rate=1650, seats=32), 0.5, arrivals=1e7).rides[0].simulated
    waits = mean_of(np.array([simpy_trains(500, 1650, seed)[1] for seed in range(4)]))
    print(
        f"λ = 1650: our standby wait {seen.inline_wait_minutes:.2f} minutes, SimPy's from empty",
        "{:.2f} ± {:.2f}".format(*waits),
    )


if __name__ == "__main__":
    speeds()
    agreement()
