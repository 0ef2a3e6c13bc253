"""The sidebar: the lesson, and a Panel widget for every setting, made from its declaration."""
