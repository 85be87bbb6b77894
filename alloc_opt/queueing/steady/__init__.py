"""The paper's steady state."""
