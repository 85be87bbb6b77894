"""The Pyomo models, the bridge to IPOPT, the lower bound and whole seats."""
