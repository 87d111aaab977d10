import pytest


@pytest.fixture(autouse=True)
def builtin_engine(monkeypatch):
    monkeypatch.delenv("EMGRIG_ENGINE", raising=False)
