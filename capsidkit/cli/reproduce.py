"""`capsidkit reproduce`."""

from pathlib import Path
from typing import Literal

from analysis.reproduce import reproduce
from analysis.reproduce.presets import PRESETS
from analysis.reproduce.runner import STUDY
from capsidkit.cli._claims import print_claims
from capsidkit.cli._output import JsonFlag, progress_bar


def command(
    *,
    out: Path,
    preset: Literal["quick", "full"] = "quick",
    seed: int = 0,
    workers: int | None = None,
    json: JsonFlag = False,
) -> None:
    """Compute the paper's figures afresh, and judge its claims.

    The same command resumes, and on a finished folder only draws again.

    Parameters
    ----------
    out
        A new or empty folder, for the report, its figures and its numbers.
    preset
        quick takes a few minutes; full grows 134,352 capsids, as the paper did.
    seed
        Fixes every run.
    workers
        Processes to use; by default one for each core.
    """
    with progress_bar("growing, then measuring", PRESETS[preset].total_runs) as advance:
        claims = reproduce(out, preset, seed=seed, workers=workers, progress=advance)
    print_claims(claims, out / f"{STUDY}.md", json)
