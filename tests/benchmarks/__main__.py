"""`make bench` runs them all. `python -m tests.benchmarks page` runs one."""

import platform
import sys
from importlib import import_module

import psutil

from beamcore_app.server.workers import usable_cores

NAMES = ("engine", "paths", "readers", "reproduce", "page", "slider", "classroom", "site")

print(f"Python {platform.python_version()} on {usable_cores()} cores of {platform.machine()}")
for name in sys.argv[1:] or NAMES:
    if name not in NAMES:
        sys.exit(f"There is no benchmark {name!r}. Choose from {', '.join(NAMES)}.")
    print(f"\n== {name}", flush=True)
    psutil.cpu_times_percent()
    import_module(f"tests.benchmarks.{name}").main()
    if stolen := getattr(psutil.cpu_times_percent(), "steal", 0):
        print(f"(The host of this virtual machine withheld {stolen:.0f}% of the CPU time.)")
