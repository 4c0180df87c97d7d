"""Merging the sectors, regions, skills or household types of a regional database."""

from typing import Any

import numpy as np
import pandas as pd

from sagecge.data.frames import new_names
from sagecge.data.regional.database import RegionalDatabase
from sagecge.data.regional.inputs import respelt
from sagecge.data.regional.layout import ARRAYS, AXES, ELASTICITIES, EXP, FINAL_USERS, SETS, SOURCES

_SETS_OF = {"sectors": ("COM", "IND", "MAR"), "regions": ("REG",), "skills": ("OCC",), "households": ("HOU",)}


def aggregate(db: RegionalDatabase, mappings: dict[str, Any]) -> RegionalDatabase:
    groups = {"SRC": list(SOURCES)}  # the new label of each old element
    for argument, names in _SETS_OF.items():
        known = list(dict.fromkeys(old for name in names for old in getattr(db, name)))
        new = _new_labels(mappings[argument], known, argument)
        groups |= {name: [new.get(old, old) for old in getattr(db, name)] for name in names}
    groups["USR"] = [*groups["IND"], *FINAL_USERS]
    sets = {name: tuple(dict.fromkeys(labels)) for name, labels in groups.items()}

    def add_up(values: np.ndarray, axes: str) -> np.ndarray:
        for k, axis in enumerate(axes):
            old, new = groups[AXES[axis].set], sets[AXES[axis].set]
            members = np.equal.outer(np.array(old, object), np.array(new, object)).astype(float)
            values = np.moveaxis(np.tensordot(values, members, (k, 0)), -1, k)
        return values

    def average(name: str, series: pd.Series) -> np.ndarray:
        axes = ELASTICITIES[name].axes
        values, weights = series.to_numpy().reshape(db.shape(axes)), _weights(db, name) + 1e-200
        infinite = np.isinf(values)
        mean = add_up(np.where(infinite, 0, values) * weights, axes) / add_up(weights, axes)
        return np.where(add_up(infinite.astype(float), axes) > 0, np.inf, mean)

    merged = [
        f"{name} from {len(getattr(db, name))} to {len(sets[name])}"
        for name in SETS
        if len(sets[name]) < len(groups[name])
    ]
    grown = {
        new for name in SETS for old, new in zip(getattr(db, name), groups[name], strict=True) if old != new
    }
    return db.replace(
        descriptions={name: text for name, text in db.descriptions.items() if name not in grown},
        **{name: sets[name] for name in SETS},
        **{name: add_up(getattr(db, name), item.axes) for name, item in ARRAYS.items()},
        elasticities={name: average(name, series) for name, series in db.elasticities.items()},
        notes=(*db.notes, f"Aggregated {', '.join(merged)}.") if merged else db.notes,
    )


def _new_labels(mapping: Any, known: list[str], argument: str) -> dict[str, str]:
    return new_names(mapping, lambda old: respelt([old], known, "label", argument)[0], f"`{argument}`")


def _weights(db: RegionalDatabase, elasticity: str) -> np.ndarray:
    """The flows that an elasticity governs."""
    wages = db.LAB.sum((1, 2))
    weights = {
        "armington": (db.USE + db.TAX)[:, :, :EXP].sum((1, 2, 3)),
        "regions": db.USE.sum((1, 2, 3)),
        "margins": db.SUPPMAR.sum((1, 2, 3)),
        "value_added": wages + (db.CAP + db.LND).sum(1),
        "skills": wages,
        "product_mix": db.MAKE.sum((0, 2)),
        "aggregation": db.MAKE.sum((1, 2)),
        "export_demand": (db.USE + db.TAX)[:, :, EXP].sum((1, 2)),
        "income": db.HOUPUR,
        "frisch": db.HOUPUR.sum(0),
    }
    return np.abs(weights[elasticity])
