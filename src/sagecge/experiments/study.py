"""Read a study file: a model, its data and the experiments to run, in TOML. Nothing in it is run as code."""

import codecs
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sagecge import sams
from sagecge.errors import DataError, suggest
from sagecge.experiments.bench import about
from sagecge.experiments.scenario import OPERATIONS, Scenario, closure_steps, scenario_list
from sagecge.files import PathLike

FORMAT = 1
MOST_BYTES = 2_000_000

# The keys of each table, with the types that they take. Experiments check the rest of their own values.
_NUMBER, _CLOSURE = (int, float), (str, list, dict)
_SCENARIO = {"name": str, **dict.fromkeys(OPERATIONS, dict), "closure": _CLOSURE}
_EXPERIMENTS: dict[str, dict[str, Any]] = {
    "sweep": {"name": str, "shock": str, "scenario": (str, dict), "values": list},
    "decomposition": {"name": str, "scenarios": list},
    "sensitivity": {
        **{"name": str, "scenario": (str, dict), "vary": dict},
        **{"method": str, "draws": int, "seed": int, "confidence": _NUMBER},
    },
}
_REQUIRED = {
    "scenario": ["name"],
    "sweep": ["values"],
    "decomposition": ["scenarios"],
    "sensitivity": ["scenario", "vary"],
}
_STUDY = {
    **{"format": int, "title": str, "model": str, "data": str, "bundled": str, "sheet": str, "kinds": dict},
    **{
        "elasticities": (str, dict),
        "closure": _CLOSURE,
        "solver": str,
        "tolerance": _NUMBER,
        "show": (list, str),
    },
    **dict.fromkeys(("scenario", *_EXPERIMENTS), (list, dict)),
}
_TYPES = {str: "text in quotes", int: "a whole number", float: "a number", list: "a list", dict: "a table"}
_SOLVERS = ("newton", "ipopt", "idaes")  # never a path, which would let a study start a program


@dataclass(frozen=True)
class Experiment:
    kind: str
    name: str
    arguments: dict[str, Any]  # of its plan function


@dataclass(frozen=True)
class Study:
    path: Path
    title: str
    model: str | None
    data: Path | None
    sheet: str | None
    kinds: dict[str, str] | None
    elasticities: Path | dict[str, Any] | None
    closure: tuple[Any, ...]
    options: dict[str, Any]  # for the solver
    show: list[str] | None
    scenarios: list[Scenario]
    experiments: list[Experiment]

    @property
    def inputs(self) -> list[Path]:
        return [file for file in (self.path, self.data, self.elasticities) if isinstance(file, Path)]


def read_study(path: PathLike) -> Study:
    file = Path(path).expanduser()
    if not file.is_file():
        raise DataError(f"There is no study file {file}. Check the name and the folder.")
    with about(file.name):
        given = _parsed(file)
        version = given.get("format", FORMAT)
        if version != FORMAT:
            advice = "Update sagecge" if isinstance(version, int) and version > FORMAT else "Write format = 1"
            raise DataError(f"Its format is {version!r}, and this release reads format {FORMAT}. {advice}.")
        _check(given, _STUDY)
        if given.get("solver", "newton") not in _SOLVERS:
            raise DataError(
                f"A study cannot name the solver {given['solver']!r}. {suggest(given['solver'], _SOLVERS)}"
            )
        scenarios = [
            _scenario(table, f"scenario {k}") for k, table in enumerate(_tables(given, "scenario"), 1)
        ]
        known = {scenario.name: scenario for scenario in scenarios and scenario_list(scenarios)}
        experiments = [
            _experiment(kind, k, table, known)
            for kind in _EXPERIMENTS
            for k, table in enumerate(_tables(given, kind), 1)
        ]
        if not scenarios and not experiments:
            raise DataError("It has nothing to run. Add a table [[scenario]], with a name and a shock.")
        return Study(
            file,
            given.get("title", "").strip() or file.stem,
            given.get("model"),
            _data(given, file),
            given.get("sheet"),
            given.get("kinds"),
            _elasticities(given.get("elasticities"), file),
            closure_steps(given.get("closure")),
            {key: given[key] for key in ("solver", "tolerance") if key in given},
            _names(given.get("show")),
            scenarios,
            experiments,
        )


def _parsed(file: Path) -> dict[str, Any]:
    try:
        if file.stat().st_size > MOST_BYTES:
            raise DataError(f"It is over {MOST_BYTES:,} bytes, the limit for a study. Check the name.")
        text = re.sub(r"\r\n?", "\n", _decoded(file.read_bytes()))
        return tomllib.loads(text)
    except OSError as error:
        raise DataError(f"It cannot be read: {error.strerror}. Check its permissions.") from None
    except (ValueError, RecursionError) as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip()[:200] if found else ""
        raise DataError(f"It is not valid TOML. {error}{f': {line}' * bool(line)}\n{_advice(line)}") from None


def _decoded(raw: bytes) -> str:
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
    try:
        return raw.decode(next((name for mark, name in marks.items() if raw.startswith(mark)), "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise DataError(f"Line {line} is not UTF-8 text. A study is a text file: save it as UTF-8.") from None


def _advice(line: str) -> str:
    slips = {
        "[“”‘’]": "Use straight quotes, not those of a word processor.",
        "[\u00a0\u200b]": "The line holds an invisible character. Type its spaces again.",
        r"\\": "In a path, write / for each backslash, or put the path in single quotes.",
        r"(?:^|[{,])\s*\w+\[": 'Put a name with brackets in quotes: "PWM[cfood]" = 1.2.',
        r"\d,\d|\d\s*%|=\s*-?\.\d": "Write a number as 0.5: with a point, a digit before it, and no %.",
        r"^\[\w+\]": "A table that comes more than once takes double brackets: [[scenario]].",
    }
    general = "Text goes in quotes, and each key stands once in its table."
    return next((advice for pattern, advice in slips.items() if re.search(pattern, line)), general)


def _check(table: Any, keys: Mapping[str, Any], required: Any = ()) -> None:
    if not isinstance(table, dict):
        raise DataError(f"{table!r} is not a table. Give keys and their values.")
    for key, value in table.items():
        if key not in keys:
            misplaced = key in _STUDY and keys is not _STUDY
            advice = (
                "Move it to the top of the file, above the first table." if misplaced else suggest(key, keys)
            )
            raise DataError(f"There is no key {key!r} here. {advice}")
        if isinstance(value, bool) or not isinstance(value, keys[key]):
            types = keys[key] if isinstance(keys[key], tuple) else [keys[key]]
            raise DataError(f"{key} is {value!r}. Give {' or '.join(_TYPES[each] for each in types)}.")
    for key in (key for key in required if key not in table):
        raise DataError(f"The key {key!r} is missing. Add it.")


def _tables(given: Mapping[str, Any], key: str) -> list[Any]:
    found = given.get(key, [])
    return found if isinstance(found, list) else [found]


def _scenario(table: Any, where: str) -> Scenario:
    named = isinstance(table, dict) and isinstance(table.get("name"), str)
    with about(f"Scenario {table['name']!r}" if named else where.capitalize()):
        _check(table, _SCENARIO, _REQUIRED["scenario"])
    return Scenario(**table)


def _experiment(kind: str, number: int, table: Any, known: Mapping[str, Scenario]) -> Experiment:
    def scenario(given: Any) -> Scenario:
        """One of the study's by its name, or one written in place."""
        if not isinstance(given, str):
            return _scenario(given, "its scenario")
        if given not in known:
            raise DataError(f"There is no scenario {given!r}. {suggest(given, known)}")
        return known[given]

    name = f"{kind.capitalize()} {number}"
    with about(name):
        _check(table, _EXPERIMENTS[kind], _REQUIRED[kind])
        arguments = {key: value for key, value in table.items() if key != "name"}
        if "scenarios" in arguments:
            arguments["scenarios"] = list(map(scenario, arguments["scenarios"]))
        if "scenario" in arguments:
            arguments["scenario"] = scenario(arguments["scenario"])
        if kind == "sweep" and "shock" not in arguments:
            if "scenario" not in arguments:
                raise DataError("Say what to sweep: a variable as shock, a scenario, or both.")
            arguments["shock"] = arguments.pop("scenario")
    return Experiment(kind, table.get("name", "").strip() or name, arguments)


def _beside(file: Path, text: str) -> Path:
    """A path relative to the study, which may have been written on Windows."""
    path = file.parent / Path(text.replace("\\", "/")).expanduser()
    if "\0" in text or not path.is_file():
        raise DataError(f"There is no file {str(path)!r}. A path starts from the study's own folder.")
    return path


def _data(given: Mapping[str, Any], file: Path) -> Path | None:
    if "data" in given and "bundled" in given:
        raise DataError("It has both data and bundled. Keep one.")
    if "bundled" in given:
        return sams.path(given["bundled"])
    return _beside(file, given["data"]) if "data" in given else None


def _elasticities(given: Any, file: Path) -> Path | dict[str, Any] | None:
    if isinstance(given, dict) and (misplaced := [key for key in given if key in _STUDY]):
        raise DataError(f"{misplaced[0]} is within [elasticities]. Move it up, above the first table.")
    return _beside(file, given) if isinstance(given, str) else given


def _names(given: Any) -> list[str] | None:
    found = [given] if isinstance(given, str) else given
    if found and not all(isinstance(name, str) for name in found):
        raise DataError(f'show is {given!r}. Give names in quotes, such as ["QX", "PQD"].')
    return found
