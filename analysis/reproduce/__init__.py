"""The paper's figures computed afresh, and its claims judged against them."""

from analysis.reproduce._section import Claim
from analysis.reproduce.runner import reproduce

__all__ = ["Claim", "reproduce"]
