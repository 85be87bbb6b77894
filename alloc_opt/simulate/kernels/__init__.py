"""The compiled event loops."""
