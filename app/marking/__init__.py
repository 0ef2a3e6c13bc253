"""Homework: reading the files that students hand in, and marking them."""
