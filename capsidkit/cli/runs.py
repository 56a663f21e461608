"""`capsidkit runs`."""

import csv
import sys
from pathlib import Path
from typing import Any

from borderalg import InputError
from capsidkit.cli._output import JsonFlag, print_json
from growth.sweeps.folder import BATCH_COLUMNS, checked_columns, open_folder


def command(
    folder: Path, /, *, columns: str | None = None, batches: bool = False, json: JsonFlag = False
) -> None:
    """Print a sweep's runs as CSV, by point and run.

    Parameters
    ----------
    folder
        What `capsidkit sweep` was given as --out. The sweep may still be running.
    columns
        Only these columns, as a comma list.
    batches
        Print the provenance instead: each batch's versions, CPU time, peak memory and errors.
    """
    if batches and columns:
        raise InputError("--columns chooses among the runs' columns, not those of --batches")
    results = open_folder(folder)
    if batches:
        names, rows = list(BATCH_COLUMNS), results.batches()
    else:
        names = checked_columns([name.strip() for name in columns.split(",")] if columns else None)
        rows = (row for table in results.tables(names) for row in table.to_pylist())
    if json:
        for row in rows:
            print_json(row)
    else:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(names)
        writer.writerows(map(_cell, row.values()) for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "true" if value else "false"
    # A spreadsheet would take such text for a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value
