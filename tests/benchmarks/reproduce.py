"""How long `beamcore reproduce` takes, from the prompt to the prompt."""

import subprocess
import sys
import tempfile
import time


def main():
    for flags in (["--quick"], []):
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            command = [sys.executable, "-m", "beamcore_app.cli", "reproduce", "--out", folder]
            subprocess.run([*command, *flags], check=True, capture_output=True)
            print(f"{' '.join(['reproduce', *flags]):44}{time.perf_counter() - start:.0f} s")
