"""The scenario schema, and the readers for scenario files, ride tables and wait logs."""
