"""Put one market's setting in force, in place of the one before it.

Nothing is remembered: what is in force is read from which variables are fixed. So rules, swaps and plain
`.fix()` can be mixed in any order.
"""

from collections.abc import Iterable
from typing import Any

from sagecge.benchmark import base
from sagecge.description import NUMERAIRE, Market, Setting, description
from sagecge.errors import ClosureError, notice
from sagecge.names import summary


def variables_of(setting: Setting) -> list[Any]:
    level = [] if setting.level is None else [setting.level]
    return [*setting.fix, *setting.free, *level, *(v for v, _ in setting.assign)]


def in_force(m: Any, setting: Setting) -> bool:
    markets = description(m).markets
    market = markets[setting.market]
    if setting.default:
        # An exchange rate that is fixed as the numeraire is still flexible in real terms.
        stuck = [v for v in setting.free if v.fixed]
        if stuck and NUMERAIRE in markets:
            stuck = _without(stuck, (v for s in _departures(m, markets[NUMERAIRE]) for v in s.fix))
        return all(v.fixed for v in setting.fix) and not stuck and not _departures(m, market)
    if not _holds(setting):
        return False
    # A setting can hold by coincidence: under `balanced` and `income_tax_adjusts`, government saving is
    # fixed and its consumption is free, yet the rule is not `spending_adjusts`.
    held, moving = _changes(market)
    if not (_without(held, setting.fix) or _without(moving, setting.free)):
        return True
    others = (s for other in markets.values() if other is not market for s in other.settings)
    return not any(not s.default and _holds(s) and _shared(s, setting) for s in others)


def _holds(setting: Setting) -> bool:
    return (
        all(v.fixed for v in setting.fix)
        and not any(v.fixed for v in setting.free)
        and all(limit.active for limit in setting.limits)
        and all(v.value == value for v, value in setting.assign)
    )


def _changes(market: Market) -> tuple[list[Any], list[Any]]:
    """The market's targets that are fixed, and its levers that are free."""
    return [v for v in market.targets if v.fixed], [v for v in market.levers if not v.fixed]


def _by_hand(market: Market) -> tuple[list[Any], list[Any]]:
    """As `_changes`, with all else that a swap by hand may have changed."""
    held, moving = _changes(market)
    held += [v for v in market.other_targets if v.fixed]
    return held, moving + [v for v in market.other_levers if not v.fixed]


def apply(m: Any, setting: Setting, level: float | None = None) -> None:
    market = description(m).markets[setting.market]
    if not in_force(m, setting) or (setting.default and _by_hand(market)[0]):
        _replace(m, setting)
    if level is not None:
        setting.level.fix(level)
    for companion in setting.along:
        apply(m, companion)


def _replace(m: Any, setting: Setting) -> None:
    markets = description(m).markets
    market = markets[setting.market]
    others = [s for other in markets.values() if other is not market for s in _departures(m, other)]
    rivals = [] if setting.default else [s for s in others if _shared(s, setting)]
    if firm := [rival for rival in rivals if not rival.yields]:
        shared = summary(_shared(firm[0], setting))
        if setting.yields:
            notice(f"{shared} already serves to {markets[firm[0].market].purpose}, and is left to do so.")
            return
        raise ClosureError(
            f"{shared} cannot {market.purpose}, as it already serves to {markets[firm[0].market].purpose}. "
            "Change that rule first: cge.closures(m) lists them."
        )
    for rival in rivals:
        _withdraw(m, rival, keep=setting)

    if before := _departures(m, market):
        for old in before:
            _withdraw(m, old, keep=setting)
    else:
        _withdraw_own_swap(market, setting, busy=[v for s in others for v in (*s.fix, *s.free)])
    if not setting.default:
        _fix(setting.fix)
        _free(setting.free)
        for limit in setting.limits:
            limit.activate()
        for v, value in setting.assign:
            v.fix(value)

    # What stepped aside for the old rule comes back.
    for companion in (companion for leader in others for companion in leader.along):
        if companion.market != setting.market and any(_shared(companion, old) for old in before):
            apply(m, companion)


def _departures(m: Any, market: Market) -> list[Setting]:
    """The settings in force in a market, other than its default."""
    return [s for s in market.settings if not s.default and in_force(m, s)]


def _withdraw(m: Any, old: Setting, keep: Setting) -> None:
    companions = [companion for companion in old.along if in_force(m, companion)]
    _free(_without(old.fix, [] if keep.default else keep.fix))
    _fix(old.free)
    for limit in old.limits:
        limit.deactivate()
    for companion in companions:
        _withdraw(m, companion, keep)


def _withdraw_own_swap(market: Market, new: Setting, busy: list[Any]) -> None:
    """Undo a swap made by hand in this market, such as a fixed deficit with the tariffs free."""
    held, moving = (_without(changed, busy) for changed in _by_hand(market))
    if held and len(moving) > len(held):
        raise ClosureError(
            f"It is not clear which of {summary(moving)} serves to {market.purpose}. "
            "Fix that one by hand, or start again from cge.reset(m)."
        )
    if held and len(moving) == len(held):
        _free(_without(held, [] if new.default else new.fix))
        _fix(moving)


def _shared(one: Setting, other: Setting) -> list[Any]:
    theirs = {id(v) for v in (*other.fix, *other.free)}
    return [v for v in (*one.fix, *one.free) if id(v) in theirs]


def _without(variables: Iterable[Any], excluded: Iterable[Any]) -> list[Any]:
    # Pyomo's == builds an equation, so variables are compared by identity.
    ids = {id(v) for v in excluded}
    return [v for v in variables if id(v) not in ids]


def _fix(variables: Iterable[Any]) -> None:
    for v in variables:
        if not v.fixed:
            v.fix(base(v))


def _free(variables: Iterable[Any]) -> None:
    for v in variables:
        v.unfix()
