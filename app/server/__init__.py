"""The dashboard for many viewers at once: the server, and the threads and processes it needs."""
