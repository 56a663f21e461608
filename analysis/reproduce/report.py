"""The reproduction as a page of Markdown."""

from collections import Counter
from collections.abc import Iterator, Sequence

from analysis._study.page import cost_rows, minutes, section_blocks, table
from analysis._study.section import Claim, Record, Section
from analysis.reproduce.ensembles import curves
from growth import Parameters

_MOST_LISTED = 20


def markdown(sections: Sequence[Section], claims: Sequence[Claim], results: Record) -> str:
    """The page: each figure with its claims, and then the study behind them."""
    verdicts = Counter(claim.verdict for claim in claims)
    blocks = [
        "# Reproducing the paper",
        'The data figures of S. D. Hicks and C. L. Henley, "An irreversible growth model for virus '
        'capsid assembly", Phys. Rev. E 74, 031912 (2006), computed afresh. This page is the '
        "output of",
        f"```text\ncapsidkit reproduce --out DIR --preset {results['preset']['name']} "
        f"--seed {results['seed']}\n```",
        f"Claims that hold: {verdicts['holds']}. That fail: {verdicts['fails']}. Undecided: "
        f"{verdicts['undecided']}. The paper words most of them loosely, so the criteria are ours, "
        "and each verdict is computed from its criterion. A ± is a standard error unless a section "
        "says otherwise, and a range in brackets is a 95% interval. A claim is undecided where two "
        "errors, or the interval, reach across its limit.",
    ]
    blocks += section_blocks(sections, claims, results, "the paper")
    return "\n\n".join([*blocks, *_study(results)]) + "\n"


def _study(results: Record) -> Iterator[str]:
    points = results["data"]["ensembles"]
    outcomes = sum((Counter(point["outcomes"]) for point in points), Counter[str]())
    others = [data for stage, data in results["data"].items() if stage != "ensembles"]
    undecided = sum(point.get("failures", {}).get("undecided", 0) for point in points)
    peak = max(point["peak_memory_bytes"] for point in points)
    yield "## The study"
    yield table(
        ("quantity", "value"),
        [
            ("capsids grown in the sweeps", f"{outcomes.total():,}, at {len(points)} points"),
            *((f"`{outcome}`", f"{count:,}") for outcome, count in outcomes.most_common()),
            ("runs that crashed", _listed(points, "crashed")),
            ("runs with a relaxation that did not converge", _listed(points, "unconverged")),
            ("unconverged outside the sweeps", f"{sum(each['unconverged'] for each in others):,}"),
            ("points of no return left undecided", f"{undecided:,}"),
            ("CPU time, growing the sweeps", minutes(sum(p["cpu_seconds"] for p in points))),
            ("peak memory of a process that grew runs", f"{peak / 2**20:,.0f} MiB"),
            *cost_rows(results["costs"]),
        ],
    )
    errors = [error for point in points if point["crashed"] for error in point["errors"]]
    if errors:
        yield "```text\n" + "\n".join(errors[:_MOST_LISTED]) + "\n```"
    yield (
        "The grids below give closed capsids / runs. Costly points have fewer runs. A run starts "
        f"from a pentamer and is cut off past {Parameters().max_triangles:,} triangles; a count of "
        "those cut off follows in brackets. Run r draws the same random numbers at every point, "
        "which the errors of fits and ratios ignore. Fatal moves and pentamers against step come "
        f"from the first {results['preset']['examined']:,} runs of a point."
    )
    by_lf, by_sigma = curves(points, "size", "lf"), curves(points, "rates", "sigma")
    yield _grid("θ₀ (°)", "theta0", {f"1/ℓf² = {lf**-2:.3g}": c for lf, c in by_lf.items()})
    yield _grid("Γ", "gamma", {f"σ = {sigma:g}°": curve for sigma, curve in by_sigma.items()})


def _grid(heading: str, key: str, columns: dict[str, list[Record]]) -> str:
    cells = [{point[key]: _cell(point) for point in curve} for curve in columns.values()]
    values = sorted({value for column in cells for value in column})
    rows = [(f"{value:g}", *(column.get(value, "") for column in cells)) for value in values]
    return table((heading, *columns), rows)


def _cell(point: Record) -> str:
    cut_off = point["outcomes"].get("too_large")
    return f"{point['closed']:,} / {point['runs']:,}" + (f" ({cut_off:,})" if cut_off else "")


def _listed(points: list[Record], key: str) -> str:
    runs = [
        f"run {run} at θ₀ = {p['theta0']:g}°, ℓf² = {p['lf'] ** 2:.2g}, Γ = {p['gamma']:g}, "
        f"σ = {p['sigma']:g}°"
        for p in points
        for run in p[key]
    ]
    more = "; and more" * (len(runs) > _MOST_LISTED)
    return f"{len(runs):,}: {'; '.join(runs[:_MOST_LISTED])}{more}" if runs else "0"
