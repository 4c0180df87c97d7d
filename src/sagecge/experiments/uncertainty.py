"""What is uncertain, over what range, and at which points the model is to be solved."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from numbers import Integral
from typing import Any

import numpy as np

from sagecge.errors import DataError, suggest
from sagecge.experiments.scenario import finite
from sagecge.results.digits import short

RANGES = ("spread", "factor", "between")
KEYS = (*RANGES, "shape", "independent")
MOMENTS = {"uniform": (1 / 3, 1 / 5), "triangular": (1 / 6, 1 / 15)}  # second and fourth, on −1 to 1
METHODS = ("quadrature", "qmc")
MOST_SOLVES = 100_000
MOST_DIMENSIONS = 5_000
PRODUCT_RULE = 3  # dimensions up to which 3ⁿ solves are few enough


@dataclass(frozen=True)
class Range:
    """A symmetric distribution on −1 to 1, and how it maps to the values of an elasticity or a shock."""

    kind: str
    size: Any
    shape: str = "uniform"
    independent: bool = False

    def values(self, u: np.ndarray, start: float, centre: float) -> np.ndarray:
        """`start` is what the centre is measured from: 0 for an elasticity, and the benchmark for a shock."""
        if self.kind == "between":
            low, high = self.size
            return (low * (1 - u) + high * (1 + u)) / 2
        return start + (centre - start) * (1 + self.size * u if self.kind == "spread" else self.size**u)

    def quantiles(self, p: np.ndarray) -> np.ndarray:
        if self.shape == "uniform":
            return 2 * p - 1
        return np.sign(p - 0.5) * (1 - np.sqrt(2 * np.minimum(p, 1 - p)))

    def __str__(self) -> str:
        if self.kind == "between":
            extent = f"lies between {short(self.size[0])} and {short(self.size[1])}"
        elif self.kind == "spread":
            extent = f"varies by up to {short(100 * self.size)}% either way"
        else:
            extent = f"is divided or multiplied by up to {short(self.size)}"
        return f"{extent}, {self.shape}" + ", each element on its own" * self.independent


def range_of(name: str, given: Any) -> Range:
    """A number is a spread, a pair is the two ends, and a mapping says all."""
    where = f"The range of {name}"
    if not isinstance(given, Mapping):
        given = {"between" if isinstance(given, list | tuple) else "spread": given}
    for key in (key for key in given if key not in KEYS):
        raise DataError(f"{where} has the unknown key {key!r}. {suggest(key, KEYS)}")
    kinds = [kind for kind in RANGES if kind in given]
    if len(kinds) != 1:
        raise DataError(f"{where} needs one of {', '.join(RANGES)}, as in {{'spread': 0.5}}.")
    shape, independent = given.get("shape", "uniform"), given.get("independent", False)
    if not isinstance(shape, str) or shape not in MOMENTS:
        raise DataError(f"{where} has the unknown shape {shape!r}. {suggest(shape, MOMENTS)}")
    if not isinstance(independent, bool):
        raise DataError(f"{where} has independent = {independent!r}. Give true or false.")
    return Range(kinds[0], _size(kinds[0], given[kinds[0]], where), shape, independent)


def _size(kind: str, given: Any, where: str) -> Any:
    if kind == "between":
        ends = (
            tuple(finite(end, f"{where}: an end") for end in given) if isinstance(given, list | tuple) else ()
        )
        if len(ends) != 2 or ends[0] >= ends[1]:
            raise DataError(f"{where} is {given!r}. Give its two ends, the lower first: [1, 4].")
        return ends
    size = finite(given, where)
    if kind == "spread" and not 0 < size <= 1:
        raise DataError(f"{where} has a spread of {size:g}. Give a share up to 1: 0.5 is 50% either way.")
    if kind == "factor" and size <= 1:
        raise DataError(f"{where} has a factor of {size:g}. Give one above 1: 2 is from half to double.")
    return size


def design(method: Any, dimensions: list[Range], draws: Any, seed: Any) -> tuple[np.ndarray, np.ndarray, str]:
    """Points on −1 to 1 with a column for each dimension, their weights, and the method in words."""
    if not isinstance(method, str) or method not in METHODS:
        raise DataError(f"There is no method {method!r}. {suggest(method, METHODS)}")
    if len(dimensions) > MOST_DIMENSIONS:
        raise DataError(
            f"{len(dimensions):,} values would vary independently, and the limit is {MOST_DIMENSIONS:,}. "
            "Let the elements of some names move together."
        )
    if method == "quadrature":
        if draws is not None:
            raise DataError("Quadrature chooses its own points. Leave out draws, or use the method 'qmc'.")
        return _gauss(dimensions) if len(dimensions) <= PRODUCT_RULE else _stroud(dimensions)
    draws = _whole("draws", 256 if draws is None else draws, 2, MOST_SOLVES)
    return _sobol(dimensions, draws, _whole("seed", seed, 0, 2**63 - 1))


def _whole(name: str, given: Any, least: int, most: int) -> int:
    if isinstance(given, bool) or not isinstance(given, Integral) or not least <= int(given) <= most:
        raise DataError(f"{name} is {given!r}. Give a whole number from {least} to {most:,}.")
    return int(given)


def _gauss(dimensions: list[Range]) -> tuple[np.ndarray, np.ndarray, str]:
    """Every combination of each distribution's own three-point Gauss rule: exact to degree 5."""
    rules = []
    for second, fourth in (MOMENTS[each.shape] for each in dimensions):
        node, weight = np.sqrt(fourth / second), second**2 / (2 * fourth)
        rules.append([(-node, weight), (0.0, 1 - 2 * weight), (node, weight)])
    table = np.array(list(product(*rules)))
    return (
        table[:, :, 0],
        table[:, :, 1].prod(axis=1),
        f"Gaussian quadrature of degree 5, at {len(table)} points",
    )


def _stroud(dimensions: list[Range]) -> tuple[np.ndarray, np.ndarray, str]:
    """Stroud's 2n points of equal weight: exact to degree 3, and never beyond √2 standard deviations."""
    n = len(dimensions)
    k, column = np.arange(1, 2 * n + 1)[:, None], np.arange(n)
    angles = (column // 2 * 2 + 1) * k * np.pi / n
    points = np.sqrt(2) * np.where(column % 2, np.sin(angles), np.cos(angles))
    if n % 2:
        points[:, -1] = (-1.0) ** k[:, 0]
    deviations = np.sqrt([MOMENTS[each.shape][0] for each in dimensions])
    return (
        points * deviations,
        np.full(2 * n, 0.5 / n),
        f"Stroud's quadrature of degree 3, at {2 * n:,} points",
    )


def _sobol(dimensions: list[Range], draws: int, seed: int) -> tuple[np.ndarray, np.ndarray, str]:
    from scipy.stats import qmc

    if draws * len(dimensions) > 20 * MOST_SOLVES:
        raise DataError(
            f"{draws:,} draws of {len(dimensions):,} independent values are more than {20 * MOST_SOLVES:,} "
            "numbers. Take fewer draws, or let the elements of some names move together."
        )
    sequence = qmc.Sobol(len(dimensions), seed=np.random.default_rng(seed))
    cube = sequence.random_base2((draws - 1).bit_length())[:draws]
    points = np.column_stack([each.quantiles(p) for each, p in zip(dimensions, cube.T, strict=True)])
    return (
        points,
        np.full(draws, 1 / draws),
        f"Quasi-Monte Carlo, {draws:,} scrambled Sobol draws from seed {seed}",
    )
