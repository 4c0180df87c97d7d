"""Fonts for names in any script. Matplotlib's own covers Latin, Greek, Cyrillic, Arabic and Hebrew."""

from functools import cache

from matplotlib import font_manager, rcParams


def fonts_for(text: str) -> tuple[list[str], str]:
    """The font families that between them write this text, and the letters that no installed one has."""
    families = list(rcParams["font.family"])
    missing = {ord(letter) for letter in text if letter.isprintable() and not letter.isascii()}
    for family in families:
        missing -= _letters(font_manager.findfont(font_manager.FontProperties(family=[family])))
    # "Last Resort" claims every letter, and draws a box for each.
    upright = (f for f in font_manager.fontManager.ttflist if f.style == "normal" and "Resort" not in f.name)
    for font in sorted(upright, key=lambda f: ("Sans" not in f.name, "Mono" in f.name, f.name)):
        if not missing:
            break
        if font.weight in (400, "normal", "regular") and missing & _letters(font.fname):
            families.append(font.name)
            missing -= _letters(font.fname)
    return families, "".join(map(chr, sorted(missing)))


@cache
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # Matplotlib's list of fonts outlives the files
        return frozenset()
