"""Our errors and notices, and the phrases that they share."""

import difflib
import logging
from collections.abc import Iterable

_log = logging.getLogger("sagecge")


class SageError(Exception):
    """Something that the user can put right. The message names the culprit and the next step."""


class DataError(SageError):
    """A file, table, name or value that cannot be used."""


class ClosureError(SageError):
    """The fixed variables do not determine the others."""


class SolveError(SageError):
    """No equilibrium was found."""


def notice(message: str) -> str:
    """Tell the user, in one line, of something done on their behalf. Returns the line, for the record."""
    _log.warning(message)
    return message


def listing(names: Iterable[object], limit: int = 8) -> str:
    """Names for a message, cut short: a, b, c and 5 more."""
    words = [str(name) for name in names]
    rest = f" and {len(words) - limit} more" if len(words) > limit else ""
    return ", ".join(words[:limit]) + rest


def suggest(name: object, known: Iterable[object]) -> str:
    """A sentence with the nearest match to a mistyped name, or else the names on offer."""
    choices = [str(choice) for choice in known]
    folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.6)
    if nearest:
        return f"Did you mean {folded[nearest[0]]!r}?"
    return f"Choose from: {listing(choices, 15)}." if choices else "There are none to choose from."
