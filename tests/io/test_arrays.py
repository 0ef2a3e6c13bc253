"""NumPy's and MATLAB's files, when they are damaged or claim more than they hold."""

import contextlib
import io
import struct
import sys
import tracemalloc
import zipfile
import zlib

import numpy as np
import pytest

from beamcore import InputError
from beamcore.io.arrays import read_numpy
from beamcore.io.matlab import read_mat
from beamcore.io.source import DataFile
from tests.helpers import mat, npy, npz

pytestmark = pytest.mark.filterwarnings("error")

LIMIT = 10_000
TABLE = np.arange(12.0).reshape(3, 4)
CELLS = np.array([*TABLE, None], object)[:-1]
MAT_HEADER = mat(x=1).content[:128]


def claiming(shape):
    content = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(content, header)
    return content.getvalue()


def archive(member, method=zipfile.ZIP_DEFLATED, copies=1):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as files:
        for k in range(copies):
            files.writestr(f"a{k or ''}.npy", member)
    return DataFile("a.npz", content.getvalue())


def refusal_and_peak(read):
    tracemalloc.start()
    try:
        with pytest.raises(InputError) as refusal:
            read()
        return str(refusal.value), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("keys", [["a"], ()])
@pytest.mark.parametrize(
    ("file", "message"),
    [
        (archive(b"\x93NUMPY\x02\x00" + struct.pack("<I", 2**25) + b" " * 2**25), "damaged"),
        (archive(claiming((0, 10**30))), "the limit is 10,000"),
        (archive(claiming((-1, -4))), "the limit is 10,000"),
        (archive(claiming((10**5,))), "the limit is 10,000"),
        (archive(npy(TABLE).content, zipfile.ZIP_LZMA), "LZMA"),
        (archive(b"", copies=1001), "limit of 1,000 arrays"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_archive_is_refused_before_it_takes_memory(file, message, keys):
    said, peak = refusal_and_peak(lambda: read_numpy(file, keys, LIMIT))
    assert message in said and peak < 1e6


def test_the_limit_on_a_whole_archive_counts_all_of_its_arrays():
    file = npz(a=np.ones(6000), b=np.ones(6000))
    assert len(read_numpy(file, ["a", "b"], LIMIT)) == 2
    with pytest.raises(InputError, match="for the whole file"):
        read_numpy(file, (), LIMIT)


def patched(file, old, new):
    old, new = (struct.pack("<2I", *pair) for pair in (old, new))
    assert file.content.count(old) == 1
    return DataFile(file.name, file.content.replace(old, new))


BOMB = zlib.compress(bytes(2**25))


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (mat(x=np.zeros((200, 200))), "limit of 10,000 values"),
        (mat(x=np.zeros(6000), y={"z": np.zeros(6000)}), "limit of 10,000 values"),
        (DataFile("a.mat", MAT_HEADER + struct.pack("<2I", 15, len(BOMB)) + BOMB), "limit of"),
        (patched(mat(False, x=CELLS), (1, 3), (30_000, 30_000)), "limit of"),
        (patched(mat(False, x=CELLS), (1, 3), (1, 4)), "damaged"),
        (patched(mat(False, x=TABLE), (9, 96), (200, 96)), "damaged"),  # SciPy would crash
        (DataFile("a.mat", mat(x=TABLE).content[:-9]), "cut short"),
        (DataFile("a.mat", b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM"), "7.3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mat_file_is_refused_before_it_takes_memory(file, message):
    said, peak = refusal_and_peak(lambda: read_mat(file, LIMIT))
    assert message in said and peak < 2e6
    assert ("s = load('a.mat'); save('sweeps.mat', '-struct', 's', '-v7')" in said) == (
        "7.3" in said
    )


def test_without_scipy_a_mat_file_says_where_it_can_be_read(monkeypatch):
    file = mat(x=TABLE)
    monkeypatch.setitem(sys.modules, "scipy.io", None)
    with pytest.raises(InputError, match="beamcore serve"):
        read_mat(file, LIMIT)


@pytest.mark.parametrize(
    ("file", "read"),
    [
        (npy(TABLE), lambda file: read_numpy(file, (), LIMIT)),
        (npz(a=TABLE), lambda file: read_numpy(file, (), LIMIT)),
        (
            mat(False, x=TABLE * 1j, s={"c": CELLS, "t": "words"}),
            lambda file: read_mat(file, LIMIT),
        ),
    ],
)
def test_any_damage_gives_numbers_or_an_input_error(file, read):
    random = np.random.default_rng(0)
    for _ in range(500):
        content = np.frombuffer(file.content, np.uint8).copy()
        content[random.integers(len(content), size=2)] = random.choice([0, 1, 14, 40, 255], 2)
        with contextlib.suppress(InputError):
            arrays = read(DataFile(file.name, content.tobytes()))
            for array in (array for array in arrays.values() if array is not None):
                assert array.dtype.kind in "biufc" and array.size <= LIMIT
