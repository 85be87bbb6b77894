"""What the work runs on: compiled kernels, cores and threads, Ctrl-C, and progress."""
