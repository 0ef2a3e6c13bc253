"""Guided lessons. Each TOML file in this folder is one."""
