"""The paper's open questions, answered by measurement."""

from analysis.questions.runner import answer_questions

__all__ = ["answer_questions"]
