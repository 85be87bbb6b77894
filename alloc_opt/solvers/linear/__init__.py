"""Linear and whole-number problems, which HiGHS solves."""
