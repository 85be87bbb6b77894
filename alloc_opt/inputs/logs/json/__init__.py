"""Logs in JSON: the records in a file, however they are nested, and the replies of known feeds."""
