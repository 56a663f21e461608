"""`capsidkit border`."""

from pathlib import Path

from borderalg import InputError, Verdict, Word, decide
from borderalg.completion.budget import DECISION_BUDGET, require_budget
from capsidkit.cli._output import JsonFlag, print_json, tell
from capsidkit.cli._words import WordFile, WordText, answer_each, shown, word_texts


def command(
    *words: WordText,
    file: WordFile = None,
    budget: int = DECISION_BUDGET,
    out: Path | None = None,
    json: JsonFlag = False,
) -> int:
    """Decide whether borders can be completed, with a certificate or a reason.

    Parameters
    ----------
    budget
        The letters that a search may handle before it answers unknown.
    out
        Draw one word, flat and with its completion, as .svg, .png or .pdf.
    """
    require_budget(budget)
    texts = word_texts(words, file)
    if out is not None and len(texts) > 1:
        raise InputError(f"--out draws one word, and there are {len(texts):,}")

    def answer(word: Word) -> None:
        verdict = decide(word, budget=budget)
        if out is not None:
            _draw(verdict, out)
        if json:
            print_json(_record(verdict))
        else:
            print(_text(verdict))

    return answer_each(texts, answer)


def _record(verdict: Verdict) -> dict[str, object]:
    return {
        "word": str(verdict.word),
        "winding": verdict.word.winding,
        "verdict": verdict.status,
        "certificate": None if verdict.certificate is None else str(verdict.certificate),
        "reason": verdict.reason,
    }


def _text(verdict: Verdict) -> str:
    word = verdict.word
    text = f"{shown(word)} (W = {word.winding}) is {verdict.status}: {verdict.reason}"
    if verdict.status == "unknown":
        return f"{text}; a larger --budget may decide it"
    return f"{text}\n  {verdict.certificate}" if verdict.certificate else text


def _draw(verdict: Verdict, out: Path) -> None:
    from analysis.pictures import draw_border, save_figure

    save_figure(draw_border(verdict.word, verdict.certificate), out)
    tell(f"wrote {out}")
