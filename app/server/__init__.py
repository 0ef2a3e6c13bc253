"""The dashboard for many viewers at once: the web server, and its threads and worker processes."""
