"""A regional database as a HAR file, under the headers that TERM uses."""

import re
import unicodedata
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from sagecge.data.regional.database import RegionalDatabase
from sagecge.data.regional.har import LABEL_WIDTH, HarFile, real_header, text_header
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
from sagecge.errors import DataError, listing, notice
from sagecge.files import PathLike, writing

# The array whose labels stand in for a set that has no header of its own.
_LABELLED_BY = {"COM": "MAKE", "IND": "MAKE", "REG": "MAKE", "MAR": "SUPPMAR", "OCC": "LAB", "HOU": "HOUPUR"}
# Our own headers, which GEMPACK ignores: title, notes, long names, and labels that it would not accept.
_TITLE, _NOTES, _DESCRIPTIONS = "TITL", "NOTS", "DESC"
_FULL_LABELS = {name: f"L{name}" for name in SETS}
_COEFFICIENTS = {
    "armington": "SIGMADOMIMP", "regions": "SIGMADOMDOM", "margins": "SIGMAMAR", "value_added": "SIGMAPRIM",
    "skills": "SIGMALAB", "product_mix": "SIGMAOUT", "aggregation": "SIGMAMAKE", "export_demand": "EXP_ELAST",
    "income": "EPS", "frisch": "FRISCH",
}  # fmt: skip


def read(path: Path) -> RegionalDatabase:
    har = HarFile(path)
    households = har.strings("HOU") if "HOU" in har else ONE_HOUSEHOLD
    optional = OPTIONAL if len(households) == 1 else ("POP",)
    missing = [
        f"{item.header} ({name}: {item.doc.lower()})"
        for name, item in ARRAYS.items()
        if item.header not in har and name not in optional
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
    notes = har.strings(_NOTES) if _NOTES in har else ()
    # TERM has no header for `aggregation`. A file cut short between two headers looks like one without them.
    absent = [
        f"{x.header} ({name})"
        for name, x in ELASTICITIES.items()
        if name not in (*elasticities, "aggregation")
    ]
    if absent:
        note = notice(f"The file lacks the header {listing(absent, 9)}: a model will use its own defaults.")
        notes += () if note in notes else (note,)
    described = har.strings(_DESCRIPTIONS) if _DESCRIPTIONS in har else ()
    return RegionalDatabase(
        **_full_labels(har, sets),
        **arrays,
        elasticities=elasticities,
        descriptions=dict(zip(described[::2], described[1::2], strict=False)),
        title=" ".join(har.strings(_TITLE)) if _TITLE in har else path.name,
        notes=notes,
        source=path,
    )


def _full_labels(har: HarFile, sets: dict[str, tuple[str, ...]]) -> dict[str, Any]:
    """The labels that `write` had to shorten, unless the set has been changed since."""
    full = dict(sets)
    for name, header in _FULL_LABELS.items():
        if header in har and _short_labels(har.strings(header)) == sets[name]:
            full[name] = har.strings(header)
    goods = dict(zip(map(str.casefold, sets["COM"]), full["COM"], strict=True))
    return full | {"MAR": tuple(goods.get(margin.casefold(), margin) for margin in sets["MAR"])}


def _set(har: HarFile, name: str) -> tuple[str, ...]:
    array = ARRAYS[_LABELLED_BY[name]]
    if SETS[name].header in har:
        return har.strings(SETS[name].header)
    if array.header not in har:
        return ONE_HOUSEHOLD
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


def write(db: RegionalDatabase, path: PathLike) -> None:
    short = {name: _short_labels(getattr(db, name)) for name in SETS}
    short["MAR"] = tuple(short["COM"][db.COM.index(margin)] for margin in db.MAR)
    renamed = [name for name in SETS if short[name] != getattr(db, name) and name != "MAR"]
    labels = short | {"SRC": SOURCES, "USR": short["IND"] + FINAL_USERS}

    def real(item: Item, name: str, values: np.ndarray) -> bytes:
        # With one household type, the layout is that of TERM before it had several.
        axes = item.axes.replace("h", "") if len(db.HOU) == 1 else item.axes
        sets = [(AXES[axis].har, labels[AXES[axis].set]) for axis in axes]
        if len(bad := np.argwhere(np.abs(values := values.reshape(db.shape(axes))) > np.finfo("f4").max)):
            raise DataError(
                f"Header {item.header} cannot hold {values[*bad[0]]:g} for {db.cell(axes, bad[0])} in single "
                "precision. Give a smaller number, or write a workbook."
            )
        return real_header(item.header, name, item.doc, values, sets)

    def lines(header: str, doc: str, texts: tuple[str, ...]) -> bytes:
        return (
            text_header(header, doc, texts, max(len(text.encode()) for text in texts)) if any(texts) else b""
        )

    headers = [
        lines(_TITLE, "Title", (db.title,)),
        lines(_NOTES, "Notes", db.notes),
        lines(_DESCRIPTIONS, "Each label, then its long name", tuple(chain(*db.descriptions.items()))),
        *(text_header(item.header, f"Set {name} {item.doc}", short[name]) for name, item in SETS.items()),
        text_header("REGS", "Set ORG Regions of origin", short["REG"]),
        text_header("REGP", "Set PRD Regions of margin production", short["REG"]),
        *(lines(_FULL_LABELS[name], f"Full labels of {name}", getattr(db, name)) for name in renamed),
        *(
            real(item, name, getattr(db, name))
            for name, item in ARRAYS.items()
            if name != "HOUPUR" or len(db.HOU) > 1
        ),
        *(real(ELASTICITIES[name], _COEFFICIENTS[name], x.to_numpy()) for name, x in db.elasticities.items()),
    ]
    with writing(path, [db.source]) as scratch:
        if scratch.suffix.lower() != ".har":
            raise DataError(f"Cannot write {path}: a HAR file's name ends in .har. Give a name that does.")
        scratch.write_bytes(b"".join(headers))
    if renamed:
        notice(f"Labels of {listing(renamed)} were shortened for GEMPACK. `read_regional` restores them.")


def _short_labels(labels: tuple[str, ...]) -> tuple[str, ...]:
    """Names that GEMPACK accepts: a letter, then letters, digits or _, at most 12, distinct in any case."""
    taken = {user.casefold() for user in FINAL_USERS}
    names = []
    for label in labels:
        plain = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
        stem = re.sub(r"\W+", "_", plain.replace(" ", ""))
        stem = stem if stem[:1].isalpha() else f"X{stem}"
        name, number = stem[:LABEL_WIDTH], 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem[: LABEL_WIDTH - len(str(number))]}{number}"
        taken.add(name.casefold())
        names.append(name)
    return tuple(names)
