"""The code that runs on Pyodide, in the viewer's browser. `static/js/site` starts it."""

#: A file with the number of modules that a page imports, and the modules of each later bundle.
PLAN = "/plan.json"
