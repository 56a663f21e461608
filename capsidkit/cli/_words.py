"""The border words that a command is given, as arguments or one a line in a file."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from borderalg import InputError, Word
from capsidkit.cli._output import tell
from geometry._files import read_text

WordText = Annotated[
    str, Parameter(help='Border words, such as 3553, "3 5 5 3", 3,5,5,3 or "3^4 4 3^2 2".')
]
WordFile = Annotated[Path | None, Parameter(help="Read one word a line from this file.")]

_LONGEST_SHOWN = 60
_RUN = re.compile(r"\d(\^\{?\d+\}?)?,?")


def answer_each(texts: Sequence[tuple[str, str]], answer: Callable[[Word], None]) -> int:
    """Answer every word, report each that is bad without stopping, and return the exit status."""
    status = 0
    for place, text in texts:
        try:
            answer(Word(text))
        except InputError as error:
            tell(f"capsidkit: error: {place}{error}")
            status = 2
    return status


def word_texts(words: Sequence[str], file: Path | None) -> list[tuple[str, str]]:
    """Each word's text, after the place to name if it is bad."""
    if bool(words) == (file is not None):
        raise InputError("give either border words, such as 3553, or --file")
    if file is not None:
        if texts := list(_lines(file)):
            return texts
        raise InputError(f"{file} holds no word")
    # Single letters, and runs among them, are one word that was typed without quotes.
    if all(map(_RUN.fullmatch, words)) and any("^" not in text for text in words):
        words = [" ".join(words)]
    return [("", text) for text in words]


def shown(word: Word) -> str:
    """A word for a person to read, cut short if it is long."""
    if len(word) <= _LONGEST_SHOWN:
        return str(word) or "the empty word"
    return f"{word[: _LONGEST_SHOWN // 2]}… ({len(word):,} letters)"


def _lines(file: Path) -> Iterator[tuple[str, str]]:
    for number, line in enumerate(read_text(file).split("\n"), start=1):
        # Spreadsheets quote a cell that holds commas, and pad rows with separators.
        text = line.partition("#")[0].strip(' \t\xa0,;"\x1a')
        if text:
            yield f"{file}, line {number}: ", text
