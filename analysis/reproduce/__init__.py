"""The paper's figures computed afresh, and its claims judged against them."""

from analysis._study.section import Claim
from analysis.reproduce.runner import reproduce

__all__ = ["Claim", "reproduce"]
