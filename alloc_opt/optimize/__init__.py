"""The Pyomo models, the lower bound and whole seats."""
