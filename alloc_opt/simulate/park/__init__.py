"""All rides on one clock, for days with coupled rides, closures or counts. Imported only for those."""
