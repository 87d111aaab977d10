import threading

import pytest

from emgrig.public_sets import catalog, download
from support.origin import Origin


@pytest.fixture
def fetched(tmp_path, monkeypatch):
    """The folder of fetched sets, which is empty, on a machine without EMGRIG_DATA."""
    monkeypatch.delenv("EMGRIG_DATA", raising=False)
    monkeypatch.setenv("EMGRIG_FETCH_DIR", str(tmp_path / "fetched"))
    return tmp_path / "fetched"


@pytest.fixture
def pauses(monkeypatch):
    monkeypatch.setattr(download, "sleep", (seconds := []).append)
    return seconds


@pytest.fixture
def origin(tmp_path, monkeypatch, fetched, pauses):
    """Its sets take the place of the real ones."""
    (tmp_path / "pins").mkdir()
    with Origin(tmp_path / "pins") as server:
        threading.Thread(target=server.serve_forever, args=[0.005], daemon=True).start()
        monkeypatch.setenv("EMGRIG_FETCH_MIRROR", server.url)
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setattr(catalog, "_PINS", server.pins)
        catalog.public_sets.cache_clear()
        yield server
        catalog.public_sets.cache_clear()
        server.shutdown()
