"""What both simulators write down: counts, each guest's wait, and the measures that are read from them."""
