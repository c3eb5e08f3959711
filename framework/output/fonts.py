"""Make a user's text come out as written: in a font that has its characters, and as no formula."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

FALLBACK = "fallback "  # Begins the name of each font that is registered here.

_families: dict[str, str | None] = {}  # For each character that was looked for, who has it.


@contextmanager
def lettered(artist: Artist) -> Iterator[None]:
    """What is written inside this comes out right, whenever it is rendered. Other text stays."""
    before = {text: text.get_text() for text in artist.findobj(Text)}
    yield
    written = [text for text in artist.findobj(Text) if text.get_text() != before.get(text, "")]
    for text in written:
        if "$" in text.get_text():
            text.set_parse_math(False)
    letter(written)


def letter(texts: Iterable[Text]) -> None:
    """Give each text installed fonts for the characters that its own font lacks."""
    lacking = {}
    for text in texts:
        if not text.get_text().isascii():
            font = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
            letters = set(filter(str.isprintable, text.get_text()))
            lacking[text] = letters - _held(font, letters)
    if new := set().union(*lacking.values()) - set(_families):
        _look_for(new)
    for text, letters in lacking.items():
        if more := sorted({family for one in letters if (family := _families[one])}):
            text.set_fontfamily([*text.get_fontfamily(), *more])


def _held(font: FT2Font, letters: set[str]) -> set[str]:
    return {one for one in letters if font.get_char_index(ord(one))}


def _look_for(letters: set[str]) -> None:
    """Take as few fonts as will do, so that a word is not pieced together from several."""
    warned = None in _families.values()
    offers = dict(_offers(letters))
    while any(held & letters for held in offers.values()):
        path = max(offers, key=lambda path: len(offers[path] & letters))
        _families.update(dict.fromkeys(offers[path] & letters, _register(path)))
        letters = letters - offers[path]
    _families.update(dict.fromkeys(letters))
    if letters and not warned:
        logging.getLogger("framework").warning(
            "No installed font has %s, so pictures show boxes there. Install one that does, such "
            "as Noto Sans for that script.",
            ", ".join(f"{one} (U+{ord(one):04X})" for one in sorted(letters)[:3]),
        )


def _offers(letters: set[str]) -> Iterator[tuple[str, set[str]]]:
    for path in _installed():
        try:
            font = FT2Font(path)
        except (OSError, RuntimeError):
            continue
        # Matplotlib cannot draw bitmap fonts, and a last resort has a box for every character.
        if font.scalable and not font.num_fixed_sizes and "LastResort" not in Path(path).name:
            yield path, _held(font, letters)


@cache
def _installed() -> list[str]:
    """Plain sans-serif faces first. Matplotlib's own list is cached, and lacks newer fonts."""

    def rank(path: str) -> tuple[bool, bool, bool, str]:
        name = Path(path).name.lower()
        styled = any(word in name for word in ("bold", "italic", "oblique", "light", "mono"))
        return styled, "sans" not in name, "regular" not in name, name

    known = (font.fname for font in font_manager.fontManager.ttflist)
    return sorted({*font_manager.findSystemFonts(), *map(str, known)}, key=rank)


@cache
def _register(path: str) -> str:
    """Under a name of its own, since a family's name may lead Matplotlib to another file."""
    name = FALLBACK + Path(path).stem
    entry = font_manager.FontEntry(fname=path, name=name, size="scalable")
    font_manager.fontManager.ttflist.append(entry)
    return name
