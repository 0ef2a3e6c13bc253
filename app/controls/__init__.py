"""The sidebar: a Panel widget for every setting, derived from its declaration in `Scenario`."""
