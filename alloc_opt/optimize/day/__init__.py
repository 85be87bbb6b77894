"""The best plan found for a day."""
