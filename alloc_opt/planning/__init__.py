"""The use cases: solve, evaluate, quote, sensitivity and calibrate."""
