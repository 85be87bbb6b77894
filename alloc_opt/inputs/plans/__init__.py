"""Given plans, and counts of the lines, read against a scenario."""
