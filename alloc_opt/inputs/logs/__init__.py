"""Logs of posted waits."""
