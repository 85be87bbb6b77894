"""Loading the large libraries, in a process that is the package's own."""

import gc
import signal
import sys
from importlib import import_module

# Libraries of linear algebra read these as they load. Otherwise each starts a thread for every core, which spins.
ONE_THREAD_EACH = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def collect_rarely() -> None:
    """The libraries load a million objects that never become garbage.

    Searching them at the default rate would take a quarter of a short run.
    """
    gc.set_threshold(1_000_000, 3, 30)


def set_up_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the process that started this one ends it
    collect_rarely()
    load_pyomo_alone()


def load_pyomo_alone() -> None:
    """Pyomo watches for SciPy to be loaded, and then loads scipy.stats too, which takes half a second.

    Loaded before SciPy, and with its watcher removed, it does that only if it comes to need it.
    """
    import_module("numpy")  # whose types Pyomo must know from the start
    watching = import_module("pyomo.common.dependencies").__name__
    sys.meta_path[:] = [finder for finder in sys.meta_path if type(finder).__module__ != watching]
