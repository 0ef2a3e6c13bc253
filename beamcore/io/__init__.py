"""Bytes in and text out: a user's file held in memory, and writing one safely.

It may use only `errors`.
"""

from beamcore.io.output import csv_text, replacing, write_csv
from beamcore.io.source import MAX_FILE_BYTES, DataFile, check_size
