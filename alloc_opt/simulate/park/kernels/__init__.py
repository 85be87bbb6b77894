"""The park's compiled event loop."""
