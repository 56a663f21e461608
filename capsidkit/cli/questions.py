"""`capsidkit questions`."""

from pathlib import Path
from typing import Literal

from analysis.questions import answer_questions
from analysis.questions.plan import PRESETS
from analysis.questions.runner import STUDY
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
    """Measure the answers to the paper's five open questions.

    The same command resumes, and on a finished folder only draws again.

    Parameters
    ----------
    out
        A new or empty folder, for the report, its figures and its numbers.
    preset
        quick is a sketch, in about a minute; full has the runs to decide, and takes ten or so.
    seed
        Fixes every run.
    workers
        Processes to use; by default one for each core.
    """
    with progress_bar("growing", PRESETS[preset].total_runs) as advance:
        claims = answer_questions(out, preset, seed=seed, workers=workers, progress=advance)
    print_claims(claims, out / f"{STUDY}.md", json)
