"""All rides on one clock, for days on which one ride's lines change another's guests. Imported only for those."""
