"""A regional database as a HAR file, under the headers that TERM uses."""

from pathlib import Path
from typing import Any

import numpy as np

from sagecge.data.regional.database import RegionalDatabase
from sagecge.data.regional.har import HarFile
from sagecge.data.regional.layout import (
    ARRAYS,
    AXES,
    ELASTICITIES,
    FINAL_USERS,
    ONE_HOUSEHOLD,
    OPTIONAL,
    SETS,
    SOURCES,
    Item,
)
from sagecge.errors import DataError, listing

# The array whose labels stand in for a set that has no header of its own.
_LABELLED_BY = {"COM": "MAKE", "IND": "MAKE", "REG": "MAKE", "MAR": "SUPPMAR", "OCC": "LAB", "HOU": "HOUPUR"}


def read(path: Path) -> RegionalDatabase:
    har = HarFile(path)
    missing = [
        f"{item.header} ({name}: {item.doc.lower()})"
        for name, item in ARRAYS.items()
        if item.header not in har and name not in OPTIONAL
    ]
    if missing:
        raise DataError(
            f"{har.name} lacks the header {listing(missing, 4)}. Choose the file that holds the model's "
            "flows, or add what is missing. If the file was cut short, copy it again."
        )
    sets = {name: _set(har, name) for name in SETS}
    labels = sets | {"SRC": SOURCES, "USR": sets["IND"] + FINAL_USERS}
    arrays: dict[str, Any] = {
        name: _array(har, item, labels) for name, item in ARRAYS.items() if item.header in har
    }
    elasticities = {
        name: _elasticity(har, name, labels) for name, item in ELASTICITIES.items() if item.header in har
    }
    return RegionalDatabase(**sets, **arrays, elasticities=elasticities, title=path.name, source=path)


def _set(har: HarFile, name: str) -> tuple[str, ...]:
    array = ARRAYS[_LABELLED_BY[name]]
    if array.header not in har:
        return ONE_HOUSEHOLD
    if SETS[name].header in har:
        return har.strings(SETS[name].header)
    labels = dict(zip(array.axes, har.array(array.header).labels, strict=False)).get(SETS[name].axes)
    if labels is None:
        raise DataError(
            f"{har.name} lacks the header {SETS[name].header} ({SETS[name].doc.lower()}), and header "
            f"{array.header} has no labels to take them from. Copy the set into the file."
        )
    return labels


def _array(har: HarFile, item: Item, sets: dict[str, tuple[str, ...]]) -> np.ndarray:
    """A header's numbers, with each axis in the order of its set. GEMPACK ignores the case of labels."""
    array = har.array(item.header)
    wanted = [sets[AXES[axis].set] for axis in item.axes]
    shape = tuple(map(len, wanted))
    if array.values.shape + (1,) * (len(shape) - array.values.ndim) != shape:
        raise DataError(
            f"Header {item.header} of {har.name} has the shape {array.values.shape}, but "
            f"{' by '.join(AXES[axis].set for axis in item.axes)} is {shape}. "
            "Use arrays and sets of one database."
        )
    values = array.values.reshape(shape)
    for k, (found, labels) in enumerate(zip(array.labels, wanted, strict=False)):
        if found is None or list(map(str.casefold, found)) == list(map(str.casefold, labels)):
            continue
        places = {label.casefold(): place for place, label in enumerate(found)}
        if absent := [label for label in labels if label.casefold() not in places]:
            raise DataError(
                f"Header {item.header} of {har.name} has no {AXES[item.axes[k]].name} {listing(absent)}: "
                f"its labels are {listing(found)}. Use arrays and sets of one database."
            )
        values = values.take([places[label.casefold()] for label in labels], k)
    if len(bad := np.argwhere(np.isnan(values))):
        cell = ", ".join(labels[k] for labels, k in zip(wanted, bad[0], strict=True))
        raise DataError(f"Header {item.header} of {har.name} has no number (NaN) at {cell}. Put one there.")
    return values


def _elasticity(har: HarFile, name: str, sets: dict[str, tuple[str, ...]]) -> np.ndarray:
    """Versions of TERM differ in which axes the household parameters have; the rest are repeated."""
    item = ELASTICITIES[name]
    rank = har.array(item.header).values.ndim
    axes = {"income": {1: "c", 2: "cd"}, "frisch": {0: "", 1: "d"}}.get(name, {}).get(rank, item.axes)
    values = _array(har, item._replace(axes=axes), sets)
    typed = values.astype(np.float32).astype(str).astype(float)  # 0.2, not 0.20000000298
    absent = [k for k, axis in enumerate(item.axes) if axis not in axes]
    return np.broadcast_to(np.expand_dims(typed, absent), [len(sets[AXES[a].set]) for a in item.axes])
