"""Does the stress table's worst case bound every halving and doubling? Usage: python -m benchmarks.stress"""

from alloc_opt import solve
from tests.support.stress import against_the_table

DAYS, MOST_RIDES = 30, 4


def best_plan(park):
    return [[period.alpha for period in ride.periods] for ride in solve(park, simulate=False).rides]


if __name__ == "__main__":
    found = [against_the_table(seed, MOST_RIDES, best_plan, single_rides=True) for seed in range(DAYS)]
    below = [seed for seed, each in enumerate(found) if each.least_saving < each.tables_worst - each.slack]
    print(f"A change on all rides or on one gave less than the table's worst on {len(below)} of {DAYS} days: {below}")
