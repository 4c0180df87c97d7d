"""The names that a reader sees: an account's long name where it has one."""

import re
import textwrap
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

# Index levels that do not hold accounts, though an account may have the same name as one of their codes.
UNLABELLED = ("scenario", "variable", "shock", "elasticity", "rule or variable")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ufffe\uffff]")
_ASIDE = re.compile(r"(?<=\S) \([^()]*\)$")


def long_names(codes: pd.Index, labels: Mapping[str, str]) -> list[str]:
    """A name for each code of one index level. No two codes get the same name."""
    if codes.name in UNLABELLED:
        return [_plain(code) for code in codes]
    names = {code: " ".join((labels.get(code) or _plain(code)).split()) for code in codes.unique()}
    # "Coal (activity)" needs no aside in a list of activities.
    asides = {match.group() if (match := _ASIDE.search(name)) else "" for name in names.values()}
    if len(names) > 1 and len(asides) == 1 and all(code in labels for code in names):
        names = {code: name.removesuffix(*asides) for code, name in names.items()}
    uses = Counter(names.values())
    return [names[code] if uses[names[code]] == 1 else f"{names[code]} ({code})" for code in codes]


def levels(index: pd.Index) -> list[pd.Index]:
    return [index.get_level_values(k) for k in range(index.nlevels)]


def squeezed(table: Any) -> Any:
    """Without an index level that holds one label throughout, as in "XTOT[*,Bali]"."""
    single = [k for k in range(table.index.nlevels) if len(table.index.unique(k)) == 1]
    return table.droplevel(single) if 0 < len(single) < table.index.nlevels else table


def row_names(index: pd.Index, labels: Mapping[str, str]) -> list[str]:
    """One name for each row, however many levels the index has."""
    parts = zip(*(long_names(level, labels) for level in levels(index)), strict=True)
    return [" / ".join(filter(None, row)) for row in parts]


def key_in_words(parts: Iterable[Any], labels: Mapping[str, str]) -> str:
    """The long names of those parts of a key that have one."""
    return ", ".join(labels[part] for part in parts if part in labels)


def heading(name: Any) -> str:
    """An index level's or a column's name, for the head of a table."""
    return " / ".join(map(heading, name)) if isinstance(name, tuple) else _plain(name)


def _plain(code: Any) -> str:
    return "" if code is None else f"{code:.10g}" if isinstance(code, float) else str(code)


def printable(text: str) -> str:
    """Text on one line, without the control characters that would steer a terminal or break XML."""
    return _CONTROL.sub("\ufffd", " ".join(text.split()))


def shortened(text: str, most: int) -> str:
    """Cut in the middle, since long names often differ only at the end."""
    text = printable(text)
    if columns(text) <= most:
        return text
    most = _letters_in(most, text)
    return text[: most // 2] + "..." + text[min(most // 2 - most + 3, -1) :]


def wrapped(text: str, width: int) -> list[str]:
    text = printable(text)
    return textwrap.wrap(text, _letters_in(width, text), break_on_hyphens=False)


def columns(text: str) -> int:
    """How wide a text is: a Chinese letter takes two columns, and a mark set on another letter none."""
    if text.isascii():
        return len(text)
    letters = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in letters)


def _letters_in(width: int, text: str) -> int:
    """How many of this text's letters fit in so many columns, on average."""
    return max(width * len(text) // max(columns(text), len(text), 1), 1)
