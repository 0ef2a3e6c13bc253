"""Readers that turn a file's bytes into arrays, and the geometry of a recorded track.

It knows no scenario. It may use `files` and `physics`.
"""
