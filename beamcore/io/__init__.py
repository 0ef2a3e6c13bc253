"""Files in and out: a user's file in memory, the readers, and writing a file safely.

`tracks`, `rays` and `sweeps` turn bytes into arrays, and share the reader of `tables`. This package
knows no scenario, and may import only `physics` and `errors`.
"""

from beamcore.io.output import csv_text, replacing, write_csv
from beamcore.io.reading import LIST_SETTINGS
from beamcore.io.source import MAX_FILE_BYTES, DataFile, check_size
