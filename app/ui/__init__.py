"""The user interface's common parts: files, colours, wording and plain Panel components."""
