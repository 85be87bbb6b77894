"""The best plan for a park. `interface.py` says what the steady state and the day both offer."""
