"""How the commands that run a study print its claims."""

from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path

from analysis._study.section import Claim
from capsidkit.cli._output import print_json, tell


def print_claims(claims: Iterable[Claim], page: Path, json: bool) -> None:
    """Print each claim with its verdict, and then where the report is."""
    for claim in claims:
        if json:
            print_json(asdict(claim))
        else:
            print(f"{claim.verdict:9}  {claim.statement}\n{'':9}  {claim.measured}")
    tell(f"report: {page}")
