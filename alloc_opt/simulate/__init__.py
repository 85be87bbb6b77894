"""The real two-line system, guest by guest. It knows none of the formulas that it checks."""
