"""The waits to post, from the counts in line."""
