"""Holding a prediction against a simulation."""
