"""The simulator: every ride of a park on one clock, with closures, breakdowns and guests who try again."""
