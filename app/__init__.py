"""What people touch: the dashboard and the `beamcore` command. None of it is a Python API."""
