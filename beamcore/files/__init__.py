"""Bytes in and text out: a user's file held in memory, and writing one safely.

It may use only `errors`.
"""
