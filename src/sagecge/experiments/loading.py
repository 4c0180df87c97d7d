"""Find a model by its name, and build it from files."""

import runpy
import sys
from collections.abc import Callable, Mapping
from importlib import import_module, metadata, util
from inspect import signature
from pathlib import Path
from typing import Any

from sagecge.errors import DataError, suggest

Builder = Callable[..., Any]


def installed_models() -> dict[str, metadata.EntryPoint]:
    return {entry.name: entry for entry in metadata.entry_points(group="sagecge.models")}


def installed_model(name: str, advice: str = "") -> Builder:
    """The `build` of a model that some installed package offers. Nothing else is ever imported."""
    known = {key.casefold(): entry for key, entry in installed_models().items()}
    if name.casefold() not in known:
        raise DataError(f"There is no model {name!r}. {suggest(name, sorted(known))} {advice}".strip())
    found = known[name.casefold()].load()
    return found if callable(found) else _build_in(vars(found), name)


def any_model(name: str) -> Builder:
    """The `build` of an installed model, of a Python file, or of a module. This runs the user's code."""
    if name.casefold() in map(str.casefold, installed_models()):
        return installed_model(name)
    if name.lower().endswith(".py"):
        file = Path(name).expanduser().resolve()
        if not file.is_file():
            raise DataError(f"There is no file {name}. Check the name and the folder.")
        sys.path.append(str(file.parent))  # for the files beside it
        return _build_in(runpy.run_path(str(file), run_name=file.stem), name)
    sys.path.append(str(Path.cwd()))
    if not _importable(name):
        return installed_model(name, "Your own model is a .py file or a module, with a function build().")
    return _build_in(vars(import_module(name)), name)


def built(
    build: Builder,
    data: Path | None = None,
    *,
    sheet: str | None = None,
    kinds: Mapping[str, str] | None = None,
    elasticities: Any = None,
) -> Any:
    """Call `build` with only what was given, since a user's own may take less than ours do."""
    from pyomo.core.base.block import BlockData

    source: Any = data
    if sheet is not None or kinds:
        if data is None:
            raise DataError("A sheet and kinds say how to read a SAM, but no data file is named. Name one.")
        from sagecge.data import read_sam

        source = read_sam(data, sheet, kinds)
    given, options = (
        [] if source is None else [source],
        {"elasticities": elasticities} if elasticities else {},
    )
    try:
        signature(build).bind(*given, **options)
    except TypeError as error:
        raise DataError(
            f"The model's build() cannot be called so: {error}. Check the data and elasticities given, or "
            "declare it as build(data=None, *, elasticities=None)."
        ) from None
    m = build(*given, **options)
    if not isinstance(m, BlockData):
        raise DataError(f"The model's build() returned {type(m).__name__}. It must return a ConcreteModel.")
    return m


def _importable(name: str) -> bool:
    if not all(part.isidentifier() for part in name.split(".")):
        return False
    try:
        return util.find_spec(name) is not None
    except ModuleNotFoundError:
        return False


def _build_in(namespace: Mapping[str, Any], name: str) -> Builder:
    if not callable(namespace.get("build")):
        raise DataError(f"{name} has no function build(). Add one that returns the model at its benchmark.")
    return namespace["build"]
