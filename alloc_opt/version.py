"""The package's version, and the version of the files that it reads and writes."""

__version__ = "0.1.0"

FORMAT = 1
