"""Pictures for papers, as matplotlib figures that need no display."""

from analysis.pictures._style import (  # noqa: F401  (the style is shared, but not public)
    BLUE,
    BORDER,
    FACE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PENTAMER,
    PICTURE_SUFFIXES,
    PURPLE,
    SERIES,
    SKY,
    VERMILION,
    YELLOW,
    house_style,
    new_figure,
    save_figure,
)

__all__ = [
    "save_figure",
]
