"""The self-contained web pages."""
