"""Find a model's components by the names that users type: "TMADJ", "PWM[cfood]", "FD[flab,aagri]"."""

from collections.abc import Iterable
from typing import Any

from sagecge.errors import DataError, listing, suggest


def label(name: str, key: Any) -> str:
    """An element's name as users type it."""
    return name if key is None else f"{name}[{key_text(key)}]"


def key_text(key: Any) -> str:
    """An element's key as users type it between the brackets."""
    return "" if key is None else ",".join(_parts(key))


def name_of(element: Any) -> str:
    return label(element.parent_component().name, element.index())


def summary(some: Iterable[Any]) -> str:
    """Elements for a message. Several of one component are given by its name."""
    groups: dict[str, dict[int, Any]] = {}
    for element in some:
        groups.setdefault(element.parent_component().name, {})[id(element)] = element
    return listing(name_of(*group.values()) if len(group) == 1 else name for name, group in groups.items())


def split(text: str) -> tuple[str, str | None]:
    """The component's name, and what stands between the brackets."""
    name, bracket, rest = text.strip().partition("[")
    if bracket and not rest.endswith("]"):
        raise DataError(f"{text!r} lacks its closing bracket. Write it as NAME[account].")
    return name.strip(), rest[:-1] if bracket else None


def select(name: str, index: str | None, keys: Iterable[Any]) -> list[Any]:
    """The keys that `index` picks: all if it is None, and all along an axis where it has a `*`."""
    keys = list(keys)
    if index is None:
        return keys
    if keys == [None]:
        raise DataError(f"{name} has no elements. Write it as {name}, without [{index}].")
    # Whole keys come first, since an account's own name may hold a comma or a star.
    found = [key for key in keys if key_text(key) == index]
    if not found:
        wanted = [part.strip().strip("'\"") for part in index.split(",")]
        found = [key for key in keys if _matches(key, wanted)]
    if not found:
        raise DataError(f"{name} has no element {index!r}. {suggest(index, map(key_text, keys))}")
    return found


def component_named(m: Any, name: str) -> Any:
    """The component with this full name, in any block of the model, or else None.

    Pyomo's `find_component` has one parser for all threads, and can answer with another thread's name.
    """
    if (found := m.component(name)) is not None and found.name == name:
        return found
    return next((component for component in m.component_objects() if component.name == name), None)


def elements(m: Any, what: Any) -> list[Any]:
    """The elements meant by a name, a component, an element, a slice, or a list of these."""
    if isinstance(what, str):
        name, index = split(what)
        component = _component(m, name)
        return [component[key] for key in select(name, index, component.keys())]
    if hasattr(what, "is_component_type") and not hasattr(type(what), "expanded_items"):
        if not what.is_component_type():
            raise DataError(f"{what} is a formula with no name. Add it to the model as an Expression first.")
        return list(what.values()) if what.is_indexed() else [what]
    if not isinstance(what, Iterable):
        raise DataError(f"{what!r} is not a variable of the model. Give the variable or its name.")
    return [element for item in what for element in elements(m, item)]


def _component(m: Any, name: str) -> Any:
    from pyomo.core import Expression, Param, Var

    kinds, found = (Var, Param, Expression), component_named(m, name)
    if found is None or found.ctype not in kinds:
        known = [component.name for component in m.component_objects(kinds)]
        raise DataError(f"The model has no variable named {name!r}. {suggest(name, known)}")
    return found


def _parts(key: Any) -> list[str]:
    return [str(part) for part in (key if isinstance(key, tuple) else (key,))]


def _matches(key: Any, wanted: list[str]) -> bool:
    parts = _parts(key)
    return len(parts) == len(wanted) and all(w in ("*", p) for w, p in zip(wanted, parts, strict=True))
