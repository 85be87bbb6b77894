"""Loading the large libraries, in a process that is the command's own."""

import sys
from importlib import import_module


def load_pyomo_alone() -> None:
    """Pyomo watches for SciPy and Matplotlib, and then loads scipy.stats and pyplot too, which takes a second.

    Loaded before them, and with its watcher removed, it does that only if it comes to need them.
    """
    import_module("numpy")  # whose types Pyomo must know from the start
    watching = import_module("pyomo.common.dependencies").__name__
    sys.meta_path[:] = [finder for finder in sys.meta_path if type(finder).__module__ != watching]
