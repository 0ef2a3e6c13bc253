"""The real pip and npm, pointed by their own configuration at a folder or at a closed port."""

from hashlib import sha256
from zipfile import ZipFile

import pytest

from beamcore_app.backend import WorkerError
from beamcore_app.site.downloads import PYODIDE, Pin, fetch
from tests.browser.harness import free_port


@pytest.fixture
def wheel(tmp_path, monkeypatch):
    """The one wheel that pip can find."""
    (index := tmp_path / "index").mkdir()
    monkeypatch.setattr("beamcore_app.site.downloads.user_cache_path", lambda *_, **__: tmp_path)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(index))
    with ZipFile(path := index / "tiny-1-py3-none-any.whl", "w") as files:
        files.writestr("tiny-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: tiny\nVersion: 1")
        files.writestr("tiny-1.dist-info/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any")
    return path


def test_a_download_is_kept_and_a_damaged_copy_is_not_used(wheel, tmp_path):
    content, told = wheel.read_bytes(), []
    pin = Pin("pip", "tiny", "1", sha256(content).hexdigest())
    assert fetch(pin, told.append) == content
    wheel.unlink()
    assert fetch(pin, told.append) == content
    assert told == ["Downloading tiny 1 with pip"]
    (tmp_path / "tiny-1").write_bytes(content[:-1])
    with pytest.raises(WorkerError, match=r"pip could not fetch tiny 1: .*Check the network"):
        fetch(pin, told.append)


def test_a_wrong_checksum_is_told_and_nothing_is_kept(wheel, tmp_path):
    with pytest.raises(WorkerError, match="wrong checksum"):
        fetch(Pin("pip", "tiny", "1", "0" * 64), print)
    assert [path.name for path in tmp_path.iterdir()] == ["index"]


def test_npm_with_no_network_says_so(wheel, tmp_path, monkeypatch):
    monkeypatch.setenv("npm_config_registry", f"http://127.0.0.1:{free_port()}")
    monkeypatch.setenv("npm_config_cache", str(tmp_path / "npm"))
    with pytest.raises(WorkerError, match=r"npm could not fetch pyodide .*Check the network"):
        fetch(PYODIDE, print)


def test_with_no_node_at_all_the_extra_is_named(wheel, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr("beamcore_app.site.programs.find_spec", lambda name: None)
    with pytest.raises(WorkerError, match=r"pip install \"\.\[site\]\""):
        fetch(PYODIDE, print)
