"""Models: the master equation, its grammar and its file format."""
