"""A bundle holds many files in one. `static/js/site/bundles.js` reads bundles in the browser.

Its first line is JSON that maps each path to a size. The files follow in that order.
"""

import json
from collections.abc import Mapping
from io import BytesIO

Files = dict[str, bytes]


def pack(files: Mapping[str, bytes]) -> bytes:
    sizes = {path: len(files[path]) for path in sorted(files)}
    return b"".join([json.dumps(sizes).encode(), b"\n", *(files[path] for path in sizes)])


def unpack(bundle: bytes) -> Files:
    stream = BytesIO(bundle)
    return {path: stream.read(size) for path, size in json.loads(stream.readline()).items()}
