"""Frozen results, the coded findings that go with them, and reading them back."""
