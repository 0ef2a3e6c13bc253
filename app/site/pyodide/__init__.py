"""What runs on Pyodide, in the viewer's browser. `static/js/site` starts it."""

#: How many modules a page imports as it opens, and which are not in the first download.
PLAN = "/plan.json"
