import pytest

from growth.sweeps import writer


@pytest.fixture(autouse=True)
def _small_files(monkeypatch):
    """So that a few runs fill several files."""
    monkeypatch.setattr(writer, "RUNS_PER_FILE", 8)
