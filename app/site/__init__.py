"""The dashboard as static files. These modules export them, and `inside` runs in the browser."""
