"""Many files as one. `static/js/site/packs.js` is the other end.

A pack is a line of JSON that gives each file's size by its path, and then the files in that order.
"""

import json
from collections.abc import Mapping
from io import BytesIO

Files = dict[str, bytes]


def pack(files: Mapping[str, bytes]) -> bytes:
    sizes = {path: len(files[path]) for path in sorted(files)}
    return b"".join([json.dumps(sizes).encode(), b"\n", *(files[path] for path in sizes)])


def unpack(packed: bytes) -> Files:
    stream = BytesIO(packed)
    return {path: stream.read(size) for path, size in json.loads(stream.readline()).items()}
