"""What is known of the regions: their shares of output and final demand, their ports and distances."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sagecge.data.regional import inputs, naming
from sagecge.data.regional.supply_use import SupplyUse
from sagecge.errors import DataError, listing, suggest

_EARTH_RADIUS = 6371.0  # km
_COORDINATES = {"longitude": ("longitude", "lon", "long", "lng"), "latitude": ("latitude", "lat")}
_FINAL_COLUMNS = ("household", "investment", "government", "exports", "imports")


def output_shares(table: SupplyUse, given: Any, mapping: Any) -> pd.DataFrame:
    """Each industry's shares by region."""
    levels = inputs.frame_of(given, "shares")
    pairs = [] if mapping is None else inputs.pairs_of(mapping, [*table.industries, *levels.index, *levels])
    mapped = inputs.respelt([name for name, _ in pairs], table.industries, "national industry", "mapping")
    levels = inputs.with_rows(levels, [*table.industries, *(to for _, to in pairs)])
    levels = inputs.amounts(levels, "shares")
    targets = inputs.respelt([to for _, to in pairs], list(levels.index), "sector of `shares`", "mapping")
    spelling = {inputs.key(name): name for name in levels.index}
    parts = pd.DataFrame(0.0, table.industries, levels.index)  # which rows stand for each industry
    for industry, sector in zip(mapped, targets, strict=True):
        parts.loc[industry, sector] = 1
    for industry in set(table.industries) - set(mapped):
        if inputs.key(industry) in spelling:
            parts.loc[industry, spelling[inputs.key(industry)]] = 1

    active = table.make.any(0)
    if len(missing := parts.index[active & ~parts.any(axis=1)]):
        raise DataError(
            f"The shares do not cover the industry {listing(missing)}. {inputs.hint_at_labels(levels)}"
            "Give each its output by region, or a `mapping` to one of the shares' sectors. "
            f"{suggest(missing[0], levels.index)}"
        )
    by_industry = parts @ levels
    if len(nowhere := parts.index[active & ~by_industry.any(axis=1)]):
        raise DataError(
            f"The industry {listing(nowhere)} has national output, but its shares are zero in every region. "
            "Give it a share somewhere."
        )
    if len(idle := levels.columns[~by_industry[active].any()]):
        raise DataError(f"The region {listing(idle)} has no share of any industry. Fill it in, or remove it.")
    if len(unused := levels.index[~parts.any()]):
        table.tell(f"No national industry uses the shares of {listing(unused)}.")
    _check_fractions(table, levels, parts)
    return by_industry.div(by_industry.sum(axis=1), axis=0).fillna(0.0)


def _check_fractions(table: SupplyUse, levels: pd.DataFrame, parts: pd.DataFrame) -> None:
    """Levels need no check. Fractions can be of the wrong total, or leave part of it out."""
    sums = levels.sum(axis=1)[parts.any() & levels.any(axis=1)]
    for whole in (1, 100):
        complete = np.isclose(sums, whole, rtol=0.02)
        if complete.mean() > 0.5:
            if not complete.all():
                short = listing(f"{name} ({total:.4g})" for name, total in sums[~complete].items())
                table.tell(
                    f"The shares of {short} do not add up to {whole}, and were scaled so that they do."
                )
            if len(merged := parts.index[parts.sum(axis=1) > 1]):
                table.tell(
                    f"The shares are fractions, so the sectors mapped to {listing(merged)} weigh equally."
                )
            return
        if min(levels.shape) > 1 and np.allclose(levels.sum(), whole, rtol=0.005):
            raise DataError(
                f"The shares add up to {whole} within each region, so they do not tell the regions' sizes. "
                "Give levels, or each region's share of the nation in every industry."
            )


def demand_shares(table: SupplyUse, given: Any, regions: Sequence[str]) -> pd.DataFrame:
    """Shares by region for those final users, and household types, that are given."""
    if given is None:
        return pd.DataFrame(index=regions)
    frame = _every_region(inputs.frame_of(given, "final_demand"), regions, "final_demand")
    types = {inputs.key(name): name for name in table.households}
    users = {name: types.get(inputs.key(name)) or naming.final_user(name) for name in frame}
    for name, user in users.items():
        if user is None:
            known = [*_FINAL_COLUMNS, *table.households]
            raise DataError(f"`final_demand` has a column {name!r}, of no known user. {suggest(name, known)}")
    if stocks := [name for name in frame if users[name] == "stocks"]:
        table.tell(f"The column {listing(stocks)} of `final_demand` is not used: stocks follow output.")
    for side in ("exports", "imports"):
        if len(columns := [name for name in frame if users[name] == side]) > 1:
            raise DataError(f"`final_demand` has {listing(columns)}. Keep only the {side} across the border.")
    levels = _positive(frame.drop(columns=stocks), "final_demand").T.groupby(users).sum().T
    return levels / levels.sum()


def port_shares(given: Any, regions: Sequence[str]) -> tuple[pd.DataFrame, bool]:
    """The size of each region's port for exports and for imports, and whether those are shares to be met."""
    if isinstance(given, list | tuple | set | pd.Index):
        if not len(given):
            raise DataError("`ports` is empty. Name at least one region, or leave it out.")
        is_port = np.isin(regions, inputs.respelt(given, regions, "region", "ports")).astype(float)
        return pd.DataFrame({"exports": is_port, "imports": is_port}, regions), False
    frame = inputs.with_rows(inputs.frame_of(given, "ports"), regions)
    frame.index = pd.Index(inputs.respelt(frame.index, regions, "region", "ports"))
    sides = [naming.final_user(name) or "" for name in frame]
    if len(sides) > 1 and sorted(sides) != ["exports", "imports"]:
        raise DataError(f"`ports` has the columns {listing(frame)}. Give one, or 'exports' and 'imports'.")
    sizes = _positive(frame, "ports").reindex(regions, fill_value=0.0)
    if set(sides) <= {"exports", "imports"}:
        sizes.columns = pd.Index(sides)
    else:
        sizes = pd.DataFrame(dict.fromkeys(("exports", "imports"), sizes.iloc[:, 0]))
    return sizes / sizes.sum(), True


def population(given: Any, regions: Sequence[str]) -> np.ndarray:
    frame = _every_region(inputs.frame_of(given, "population"), regions, "population")
    if len(frame.columns) > 1:
        raise DataError(f"`population` has the columns {listing(frame)}. Keep one.")
    return _positive(frame, "population").to_numpy()[:, 0]


def _every_region(frame: pd.DataFrame, regions: Sequence[str], role: str) -> pd.DataFrame:
    rows = inputs.rows_for(frame, regions, role)
    inputs.respelt(inputs.with_rows(frame, regions).index, regions, "region", role)
    return rows


def _positive(frame: pd.DataFrame, role: str) -> pd.DataFrame:
    """National accounts print imports with a minus sign."""
    negated = [name for name in frame if naming.final_user(name) == "imports" and not (frame[name] > 0).any()]
    frame = inputs.amounts(frame.assign(**{name: -frame[name] for name in negated}), role)
    if len(empty := frame.columns[~frame.any()]):
        raise DataError(f"The column {listing(empty)} of `{role}` is zero in every region. Fill it in.")
    return frame


def distances_between(regions: Sequence[str], locations: Any, distances: Any) -> np.ndarray:
    """From origin to destination. Unless given, a haul within a region is half that to the nearest other."""
    if distances is not None:
        frame = _distance_table(distances, regions)
    elif locations is not None:
        frame = pd.DataFrame(_between_places(locations, regions), regions, regions)
    elif len(regions) == 1:
        return np.ones((1, 1))
    else:
        raise DataError(
            "Give the regions' `locations` (longitude and latitude) or the `distances` between them."
        )
    within = np.eye(len(regions), dtype=bool)
    for origin, destination in np.argwhere(~within & ~(frame.to_numpy() > 0)):
        raise DataError(
            f"The distance from {regions[origin]} to {regions[destination]} is "
            f"{frame.iat[origin, destination]:g}. Two regions must be a positive distance apart."
        )
    far = frame.to_numpy(copy=True)
    nearest = np.where(within, np.inf, far).min(1)
    nearest[np.isinf(nearest)] = nearest.min() if np.isfinite(nearest).any() else 1
    far[within] = np.where((far[within] > 0) & np.isfinite(far[within]), far[within], nearest / 2)
    return far / far.min()


def _distance_table(given: Any, regions: Sequence[str]) -> pd.DataFrame:
    frame = inputs.frame_of(given, "distances")
    if set(frame.index.map(inputs.key)) != set(frame.columns.map(inputs.key)):
        frame = frame.rename(index=inputs.key, columns=inputs.key)
        names = frame.index.union(frame.columns)  # a triangle may skip a row and a column
        frame = frame.reindex(index=names, columns=names)
    frame = inputs.rows_for(inputs.rows_for(frame, regions, "distances").T, regions, "distances").T
    frame = frame.where(frame.notna() & (frame != 0), frame.T)
    blank = frame.isna() & ~np.eye(len(regions), dtype=bool)
    inputs.refuse(frame, blank, "distances", "Give the distance in at least one direction.")
    return frame


def _between_places(given: Any, regions: Sequence[str]) -> np.ndarray:
    if isinstance(given, Mapping) and all(isinstance(place, tuple | list) for place in given.values()):
        raise DataError(
            "`locations` does not say which number is which. Give each region as "
            "{'longitude': ..., 'latitude': ...}, or a table with those columns."
        )
    frame = inputs.rows_for(inputs.frame_of(given, "locations"), regions, "locations").rename(
        columns=inputs.key
    )
    names = {short: name for name, shorts in _COORDINATES.items() for short in shorts}
    frame = frame.rename(columns=names)
    on_globe = set(_COORDINATES) <= set(frame)
    if not (on_globe or {"x", "y"} <= set(frame)):
        raise DataError(
            f"`locations` has the columns {listing(frame)}. Name two of them 'longitude' and 'latitude', "
            "or 'x' and 'y' for places on a flat map."
        )
    frame = frame[list(_COORDINATES) if on_globe else ["x", "y"]]
    inputs.refuse(frame, ~np.isfinite(frame), "locations", "Put a number there.")
    if not on_globe:
        return np.linalg.norm(frame.to_numpy() - frame.to_numpy()[:, None], axis=2)
    inputs.refuse(
        frame, frame.abs() > [360, 90], "locations", "Give degrees, and check which column is which."
    )
    east, north = np.radians(frame.to_numpy().T)
    haversine = np.sin((north - north[:, None]) / 2) ** 2
    haversine += np.outer(np.cos(north), np.cos(north)) * np.sin((east - east[:, None]) / 2) ** 2
    return 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(max=1)))
