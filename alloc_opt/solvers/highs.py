"""One run of HiGHS, on one core, that Ctrl-C stops."""

import highspy

from alloc_opt.runtime.threads import run_apart


def run_highs(highs: highspy.Highs) -> None:
    """Each run gets a new thread.

    HiGHS keeps a pool of workers for each thread that calls it, sized by that thread's first run, and refuses a later
    run that asks for another size. So in the caller's thread, our runs and the caller's own would break each other.
    HiGHS also swallows a KeyboardInterrupt that is raised inside it.
    """
    highs.setOptionValue("threads", 1)
    highs.HandleUserInterrupt = True
    try:
        run_apart(highs.run)
    except BaseException:
        highs.cancelSolve()  # nothing waits for it, since some of its heuristics never look
        raise
    highs.HandleUserInterrupt = False  # its callbacks refer to it, and would keep its memory until a rare collection
