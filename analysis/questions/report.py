"""The answers as a page of Markdown."""

from collections.abc import Sequence

from analysis._study.page import cost_rows, section_blocks, table
from analysis._study.section import Claim, Record, Section
from analysis.questions._summaries import capsids_of, failures, interval, mean, share, success
from analysis.questions.ensembles import crashed_runs


def markdown(
    points: dict[str, list[Record]],
    sections: Sequence[Section],
    claims: Sequence[Claim],
    results: Record,
) -> str:
    """The page: each figure with its claims, and then the study and its every ensemble."""
    everything = [point for question in points.values() for point in question]
    shapeless = sum(capsid.get("shape") == "unconverged" for capsid in capsids_of(everything))
    study = [
        ("capsids grown", f"{success(everything)[1]:,}, in {len(everything)} ensembles"),
        ("runs that crashed", f"{sum(map(crashed_runs, everything)):,}"),
        ("runs with an unconverged relaxation", f"{sum(p['unconverged'] for p in everything):,}"),
        ("shapes left unclassed, their relaxation unconverged", f"{shapeless:,}"),
        *cost_rows(results["costs"]),
    ]
    blocks = [
        "# The open questions, measured",
        'Five ideas that S. D. Hicks and C. L. Henley leave untried in "An irreversible growth '
        'model for virus capsid assembly", Phys. Rev. E 74, 031912 (2006). This page is the output '
        "of",
        f"```text\ncapsidkit questions --out DIR --preset {results['preset']['name']} "
        f"--seed {results['seed']}\n```",
        "A control is the paper's model at the same point. Error bars, ranges in brackets and "
        "upper bounds are 95% intervals. A claim is undecided where its interval reaches across "
        "the criterion, except that a change fails once the interval shows it to be under 5%.",
        *section_blocks(sections, claims, results, "claim"),
        "## The study",
        table(("quantity", "value"), study),
        "Each ensemble has a seed of its own, and is named after its folder in `sweeps/`.",
        table(("ensemble", "closed", "mean triangles", "runs lost"), map(_row, everything)),
    ]
    return "\n\n".join(blocks) + "\n"


def _row(point: Record) -> tuple[str, ...]:
    size = mean(point, "triangles")
    sized = interval(size, ".0f") if size else ""
    return f"`{point['name']}`", share(*success([point])), sized, failures([point])
