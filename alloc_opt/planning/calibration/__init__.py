"""Fitting a day to a wait log."""
