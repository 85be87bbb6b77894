"""When each reading of a log was taken: which column says so, in which zone, and on which day."""
