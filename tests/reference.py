"""Outside answers, read from a folder beside the checkout."""

import csv
from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def data_path(name):
    """The path of a reference file; skips the calling test where it is absent."""
    if not (DATA / name).exists():
        pytest.skip(f"reference file ../shared/data/{name} is absent", allow_module_level=True)
    return DATA / name


def data_rows(name):
    """The rows of a reference table, as dictionaries of text."""
    with data_path(name).open(newline="") as file:
        return list(csv.DictReader(file))
