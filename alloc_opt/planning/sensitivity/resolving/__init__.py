"""Solving many changed scenarios: on this machine's cores or on a cluster, with the answers kept on disk."""
