"""A run as a person watches it: it can be wound back, and its slots come as things to draw."""
