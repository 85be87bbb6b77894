"""From a Pyomo model to IPOPT and back. Nothing here knows of parks."""
