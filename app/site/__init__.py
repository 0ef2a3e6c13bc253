"""The dashboard as static files. These modules export them, and `pyodide` runs in a browser."""
