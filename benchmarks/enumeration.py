"""Counting isomers, beside buckygen, and the published counts.

python -m benchmarks.enumeration [--buckygen PATH] [--check-to 120]
"""

import argparse
import csv
import re
import resource
import shutil
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.report import Row, cpu_seconds, print_rows
from geometry import adjacent_pentamers
from growth import count_capsids, enumerate_capsids, rank_capsids

TABLE = Path(__file__).resolve().parents[2] / "shared" / "data" / "isomer_counts.csv"
REPEATS = 3


def measure(buckygen: str | None = None, check_to: int = 0) -> Iterator[Row]:
    """Time the enumeration; with `check_to`, also hold it to the published counts that far."""
    buckygen = buckygen or shutil.which("buckygen")
    rank_capsids(20)
    yield _counting(buckygen, ipr=False)
    yield _counting(buckygen, ipr=True)
    seconds, _ = cpu_seconds(lambda: sum(1 for _ in enumerate_capsids(100, workers=1)))
    yield Row("making each isomer at N = 100 as a Topology", seconds, "s")
    pruning, _ = cpu_seconds(lambda: list(enumerate_capsids(84, ipr=True)))
    filtering, _ = cpu_seconds(
        lambda: sum(map(bool, map(adjacent_pentamers, enumerate_capsids(84))))
    )
    yield Row("listing isolated pentamers at N = 84", pruning, "s", "filtering all", filtering)
    seconds, ranking = cpu_seconds(lambda: rank_capsids(60, lowest=1))
    yield Row(f"ranking the {ranking.relaxed:,} isomers at N = 60", seconds, "s")
    if check_to:
        seconds, _ = cpu_seconds(lambda: _check_table(check_to))
        yield Row(f"all published counts to N = {check_to}, which agree", seconds, "s")


def _counting(buckygen: str | None, ipr: bool) -> Row:
    """The best of a few runs of each program, taken in turns."""
    ours, theirs = [], []
    for _ in range(REPEATS):
        seconds, isomers = cpu_seconds(partial(count_capsids, 100, ipr=ipr, workers=1))
        ours.append(seconds)
        if buckygen:
            theirs.append(_buckygen_seconds([buckygen, "100d", "-u", *["-I"] * ipr], isomers))
    work = f"counting the {isomers:,} isomers at N = 100" + " with isolated pentamers" * ipr
    return Row(work, min(ours), "s", "buckygen" if theirs else "", min(theirs, default=None))


def _buckygen_seconds(command: list[str], isomers: int) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    output = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    if not re.search(rf"\b{isomers} fullerenes", output):
        raise AssertionError(f"we count {isomers} isomers, and buckygen says: {output}")
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def _check_table(largest: int) -> None:
    with TABLE.open(newline="") as file:
        table = {int(row["triangles"]): row for row in csv.DictReader(file)}
    for triangles in range(20, largest + 1, 2):
        for column, ipr in (("isomers", False), ("ipr_isomers", True)):
            ours, published = count_capsids(triangles, ipr=ipr, workers=1), table[triangles][column]
            if ours != int(published):
                raise AssertionError(f"{column} at {triangles}: {ours}, not {published}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--buckygen", help="the path of its binary; by default it is sought on PATH"
    )
    parser.add_argument("--check-to", type=int, default=120, help="0 skips the published counts")
    print_rows(measure(**vars(parser.parse_args())))
