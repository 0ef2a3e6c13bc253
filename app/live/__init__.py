"""The live view's side of the server: one viewer's run, and what the page is told of it."""
