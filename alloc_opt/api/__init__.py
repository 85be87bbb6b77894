"""The public functions. Each runs a use case, and has its findings put into words."""
