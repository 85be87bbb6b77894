"""Tatsu in SimPy and in Ciw."""

import random
from collections import deque
from collections.abc import Iterator
from typing import Any

import ciw
import simpy


def simpy_trains(hours: float, arrival_rate: float, seed: int) -> tuple[int, float]:
    """The same model as ours, at α = 0.5: the arrivals, and the mean standby wait in minutes."""
    world, chance = simpy.Environment(), random.Random(seed)
    inline: deque[float] = deque()
    offline: dict[int, float] = {}
    waits: dict[str, list[float]] = {"inline": [], "offline": [], "lost": []}

    def patience(guest: int) -> Iterator[Any]:
        yield world.timeout(chance.expovariate(0.25))
        if guest in offline:
            waits["lost"].append(world.now - offline.pop(guest))

    def arrivals() -> Iterator[Any]:
        for guest in range(10**12):
            yield world.timeout(chance.expovariate(arrival_rate))
            if len(inline) <= len(offline):
                inline.append(world.now)
            else:
                offline[guest] = world.now
                world.process(patience(guest))

    def trains() -> Iterator[Any]:
        while True:
            yield world.timeout(32 / 1600)
            standing = min(len(inline), max(16, 32 - len(offline)))
            waits["inline"] += [world.now - inline.popleft() for _ in range(standing)]
            waits["offline"] += [world.now - offline.pop(guest) for guest in list(offline)[: 32 - standing]]

    world.process(arrivals())
    world.process(trains())
    world.run(until=hours)
    return sum(map(len, waits.values())), 60 * sum(waits["inline"]) / len(waits["inline"])


def ciw_reneging(hours: float, arrival_rate: float, capacity: float, rate: float, seed: int, exponential: bool) -> Any:
    """Ciw's nearest model: one queue, whose waiting guests give up. The one being served does not."""
    ciw.seed(seed)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(arrival_rate)],
        service_distributions=[
            ciw.dists.Exponential(capacity) if exponential else ciw.dists.Deterministic(1 / capacity)
        ],
        number_of_servers=[1],
        reneging_time_distributions=[ciw.dists.Exponential(rate)],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(hours)
    return simulation.get_all_records()
