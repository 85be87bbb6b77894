"""Branch and bound, with a lower bound from prices on the budgets. docs/certificate.md explains it."""
