"""Every benchmark in one table: `python -m benchmarks [--buckygen PATH] [--vul-in PATH]`."""

import argparse
import os
from functools import partial
from itertools import chain
from pathlib import Path

from benchmarks.report import print_rows


def main() -> None:
    # scipy's linear algebra must keep to one core too, and reads this when it is imported.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    from benchmarks import (
        completion,
        enumeration,
        footprint,
        growth,
        identification,
        machine_code,
        relaxation,
        sweeps,
        viewer,
    )

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--buckygen", help="the binary of buckygen")
    parser.add_argument("--vul-in", type=Path, help="the binary of CaGe's vul_in")
    peers = parser.parse_args()
    benchmarks = [
        growth.measure,
        relaxation.measure,
        machine_code.measure,
        partial(enumeration.measure, peers.buckygen),
        partial(completion.measure, peers.vul_in),
        identification.measure,
        sweeps.measure,
        viewer.measure,
        footprint.measure,
    ]
    print_rows(chain.from_iterable(measure() for measure in benchmarks))


if __name__ == "__main__":
    main()
