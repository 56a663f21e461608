"""Saying where in a file an error lies."""

from collections.abc import Iterator
from contextlib import contextmanager

from borderalg.errors import InputError


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` before the message of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
