"""The workbooks that the product writes: a plan's, and a scenario to start from."""
