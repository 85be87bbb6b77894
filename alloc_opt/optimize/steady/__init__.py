"""The proven optimum of a park in steady state."""
