"""The printed figures of Kostami, Dasu and Ward (2008), Tables 1 to 4 and section 6, beside ours."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alloc_opt import Ride, Scenario, evaluate, solve
from alloc_opt.domain.rides import Rides
from alloc_opt.queueing.steady.state import SteadyState
from alloc_opt.results.plan import Simulated

# n: chance of giving up, each queue, its second moment, and the simulated waits of those served and of all
TABLES_1_AND_2 = {
    10: ("0.252", "1.262", "2.5", "0.268", "0.297"),
    100: ("0.080", "3.989", "25", "0.083", "0.086"),
    1_000: ("0.025", "12.62", "250", "0.0252", "0.0254"),
    10_000: ("0.008", "39.89", "2500", "0.00772", "0.00773"),
    100_000: ("0.003", "126.16", "25000", "0.00255", "0.00255"),
}
# α: chance of giving up, the inline queue and the offline queue
TABLE_3 = {
    0.0: ("0.0056", "0.00", "56.42"),
    0.1: ("0.0059", "5.95", "53.52"),
    0.2: ("0.0063", "12.62", "50.46"),
    0.3: ("0.0067", "20.23", "47.20"),
    0.4: ("0.0073", "29.13", "43.70"),
    0.5: ("0.0080", "39.89", "39.89"),
    0.6: ("0.0089", "53.52", "35.68"),
    0.7: ("0.0103", "72.10", "30.90"),
    0.8: ("0.0126", "100.92", "25.23"),
    0.9: ("0.0178", "160.57", "17.84"),
}
# λ: each queue by formula, then simulated inline and offline, without trains and with them
TABLE_4 = {
    1600: ("31.92", "31.51", "31.01", "36.53", "36.03"),
    1610: ("51.50", "52.44", "51.93", "55.55", "55.04"),
    1620: ("82.21", "82.95", "82.43", "87.01", "86.50"),
    1630: ("120.18", "126.53", "126.00", "127.69", "127.17"),
    1640: ("160.01", "154.23", "153.70", "158.82", "159.29"),
    1650: ("200.00", "200.34", "199.80", "201.54", "201.01"),
}


class Cell(NamedTuple):
    table: str
    row: str
    column: str
    printed: str | None  # None where the paper gives only an error
    ours: float
    halfwidth: float | None = None
    simulated: bool = False

    @property
    def matches(self) -> bool:
        """A formula's figure, to its printed digits. Table 4 uses σ² = μ, which is within 0.2% of σ² = λ."""
        assert self.printed is not None
        if self.table == "Table 4":
            return abs(self.ours / float(self.printed) - 1) <= 0.002
        return f"{self.ours:.{len(self.printed.partition('.')[2])}f}" == self.printed


def ride(arrival_rate: float, capacity: float, abandonment_rate: float, **more: float | None) -> Ride:
    """The costs are those of the balanced scenario. No table depends on them."""
    costs = {"abandonment_cost": 40, "inline_holding_cost": 2, "offline_holding_cost": -2}
    rates = {"arrival_rate": arrival_rate, "capacity": capacity, "abandonment_rate": abandonment_rate}
    return Ride.model_validate({"name": "ride"} | rates | costs | more)


def _state(given: Ride, alpha: float) -> SteadyState:
    return SteadyState(Rides.of([given]).take(0), np.float64(alpha), 0)


def formula_cells() -> Iterator[Cell]:
    for n, (lost, queue, square, *_) in TABLES_1_AND_2.items():
        state, row = _state(ride(n, n, 1), 0.5), f"n = {n:,}"
        yield Cell("Table 1", row, "Give up, by (17)", lost, state.first_order_abandonment_probability)
        yield Cell("Table 1", row, "Each queue", queue, state.offline_queue)
        yield Cell("Table 1", row, "Its second moment", square, float(state.second_moments()[1]))
        yield Cell("Table 2", row, "Give up, by (17)", lost, state.first_order_abandonment_probability)
        yield Cell("Table 2", row, "Offline wait", lost, state.offline_wait_minutes / 60)
    for alpha, (lost, inline, offline) in TABLE_3.items():
        state, row = _state(ride(100, 100, 0.01), alpha), f"α = {alpha}"
        yield Cell("Table 3", row, "Give up, by (17)", lost, state.first_order_abandonment_probability)
        yield Cell("Table 3", row, "Inline queue", inline, state.inline_queue)
        yield Cell("Table 3", row, "Offline queue", offline, state.offline_queue)
    for rate, (queue, *_) in TABLE_4.items():
        yield Cell("Table 4", f"λ = {rate}", "Each queue", queue, _state(ride(rate, 1600, 0.25), 0.5).offline_queue)
    for holding in (0.5, 1, 2, 3, 4, 5):  # with cγ + h_O = 8
        printed = max(2 * (8 / 2 - holding) / (8 - holding), 0)
        found = solve(Scenario(rides=(ride(1600, 1600, 0.25, inline_holding_cost=holding),)), simulate=False)
        yield Cell(
            "Section 6", f"h_I = {holding}", "α* by IPOPT, over the paper's", f"{printed:.6f}", found.rides[0].alpha
        )


def _simulated(given: Ride, alpha: float, arrivals: float) -> Simulated:
    seen = evaluate(Scenario(rides=(given,)), alpha, arrivals=arrivals).rides[0].simulated
    assert seen
    return seen


def simulated_cells(arrivals: float) -> Iterator[Cell]:
    def queues(table: str, row: str, label: str, seen: Simulated, printed: tuple[str | None, ...]) -> Iterator[Cell]:
        yield Cell(table, row, f"Inline{label}", printed[0], seen.inline_queue, seen.inline_queue_halfwidth, True)
        yield Cell(table, row, f"Offline{label}", printed[1], seen.offline_queue, seen.offline_queue_halfwidth, True)

    for n, (*_, served, everyone) in TABLES_1_AND_2.items():
        seen, row = _simulated(ride(n, n, 1), 0.5, arrivals / 4), f"n = {n:,}"
        yield Cell("Table 1", row, "Give up", None, seen.abandonment_probability, None, True)
        yield from queues("Table 1", row, "", seen, (None, None))
        yield Cell("Table 1", row, "Offline second moment", None, seen.offline_queue_second_moment or 0, None, True)
        yield Cell(
            "Table 2", row, "Wait of those served", served, (seen.offline_wait_served_minutes or 0) / 60, None, True
        )
        doubt = (seen.offline_wait_halfwidth_minutes or 0) / 60
        yield Cell("Table 2", row, "Wait of all", everyone, (seen.offline_wait_minutes or 0) / 60, doubt, True)
    for alpha in TABLE_3:
        yield from queues(
            "Table 3", f"α = {alpha}", "", _simulated(ride(100, 100, 0.01), alpha, arrivals / 4), (None, None)
        )
    for rate, printed in TABLE_4.items():
        for label, seats, pair in ((", continuous", None, printed[1:3]), (", trains", 32, printed[3:])):
            yield from queues(
                "Table 4", f"λ = {rate}", label, _simulated(ride(rate, 1600, 0.25, seats=seats), 0.5, arrivals), pair
            )
