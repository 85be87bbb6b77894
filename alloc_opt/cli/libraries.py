"""Loading the large libraries, in a process that is the command's own."""

import sys
from importlib import import_module


def load_pyomo_alone() -> None:
    """Pyomo watches for SciPy to be loaded, and then loads scipy.stats too, which takes half a second.

    Loaded before SciPy, and with its watcher removed, it does that only if it comes to need it.
    """
    import_module("numpy")  # whose types Pyomo must know from the start
    watching = import_module("pyomo.common.dependencies").__name__
    sys.meta_path[:] = [finder for finder in sys.meta_path if type(finder).__module__ != watching]
