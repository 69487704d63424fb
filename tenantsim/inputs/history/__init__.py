"""Readers of the histories that assumptions are fitted to, in long and wide layouts."""
