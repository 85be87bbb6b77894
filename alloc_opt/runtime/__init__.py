"""Compiling kernels, and telling the user how long work stands."""
