"""The steady state and the day, as the use cases see them. `base.py` has the interface that both offer."""
