"""The peer for `parks`: SciPy's SLSQP on the same file, with an exact gradient. It gives no bound."""

import json
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import erfcx


def main(path: str) -> None:
    park = json.loads(Path(path).read_text())
    ride = {key: np.array([each[key] for each in park["rides"]]) for key in park["rides"][0]}
    rate, weight, capacity, passes = (
        ride["abandonment_rate"],
        ride["inline_wait_cost"],
        ride["capacity"],
        park["budgets"][0]["max"],
    )
    offline, inline = ride["abandonment_cost"] * rate + ride["offline_holding_cost"], ride["inline_holding_cost"]

    def cost(alpha: np.ndarray) -> tuple[float, np.ndarray]:
        blend = (1 - alpha) * weight + alpha
        share = (1 - alpha) * weight / blend
        spread = np.sqrt(ride["arrival_rate"] / (2 * rate * share))
        x = (ride["arrival_rate"] - capacity) / (rate * share * spread)
        hazard = np.sqrt(2 / np.pi) / erfcx(-x / np.sqrt(2))
        g, unit = x + hazard, offline * share + inline * (1 - share)
        by_share = (offline - inline) * spread * g - unit * spread * (g + x * (1 - hazard * g)) / (2 * share)
        return float(unit @ (spread * g)) / 100, -by_share * weight / blend**2 / 100

    budget = {
        "type": "ineq",
        "fun": lambda alpha: (passes - capacity @ (1 - alpha)) / 1000,
        "jac": lambda alpha: capacity / 1000,
    }
    bounds = [(0, high) for high in ride["alpha_max"]]
    found = minimize(
        cost,
        np.full(len(rate), 0.5),
        jac=True,
        method="SLSQP",
        bounds=bounds,
        constraints=budget,
        options={"maxiter": 2000},
    )
    print(json.dumps({"cost": 100 * found.fun, "status": found.message}))


if __name__ == "__main__":
    main(sys.argv[1])
