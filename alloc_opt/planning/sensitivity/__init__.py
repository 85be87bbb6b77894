"""Which assumptions matter, what a budget buys, and when the plan breaks."""
