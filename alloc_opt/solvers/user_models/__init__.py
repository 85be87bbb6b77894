"""Solving a model that a user has extended: vet it, find a start, run IPOPT, and check the answer."""
