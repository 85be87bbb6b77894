"""Exact sparse derivatives of Pyomo expressions, from a tape of their operations."""
