"""The notebooks run, their saved numbers are today's, and their prose quotes those numbers."""

import re
import runpy
from pathlib import Path

import nbformat
import pytest

REFRESH = runpy.run_path(str(Path(__file__).parents[1] / "notebooks" / "refresh.py"))
each_notebook = pytest.mark.parametrize("path", REFRESH["NOTEBOOKS"], ids=lambda path: path.stem)
NUMBER = r"(?<![\w.])\d+(?:,\d{3})*(?:\.\d+)?(?!\w|\.\d)"


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def shown(notebook):
    """The text of the outputs, without the lines that depend on the machine or on the release."""
    texts = (output.get("text") or output.data["text/plain"] for output in outputs(notebook))
    return re.sub(r"(?m)^(Largest residual|Version|Fingerprint).*", "", "\n".join(texts))


def decimals(text):
    """Each number that has decimals, with its sign, and the size of its last digit."""
    return [
        (float(n), 10.0 ** -len(tail)) for n, tail in re.findall(r"(-?\d+\.(\d+))", text.replace(",", ""))
    ]


@each_notebook
def test_a_notebook_runs_and_gives_its_saved_numbers(path):
    fresh = decimals(shown(REFRESH["executed"](path)))
    saved = decimals(shown(nbformat.read(path, as_version=4)))
    expected = [pytest.approx(number, abs=1.5 * digit) for number, digit in saved]
    assert [number for number, _ in fresh] == expected, "Run notebooks/refresh.py, and check the prose."


@each_notebook
def test_each_figure_in_the_prose_is_in_the_code_or_its_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    prose, code = (
        "\n".join(cell.source for cell in notebook.cells if cell.cell_type == kind)
        for kind in ("markdown", "code")
    )
    known = {float(n.replace(",", "")) for n in re.findall(NUMBER, f"{code}\n{shown(notebook)}")}
    prose = re.sub(r"\b(19|20)\d\d\b|Tables? [\d.]+( (to|and) [\d.]+)?|\]\(.*?\)|(?s:```.*?```)", "", prose)
    unknown = [
        figure
        for figure in re.findall(NUMBER, prose)
        if all(
            abs(float(figure.replace(",", "")) - n) > 0.501 / 10 ** len(figure.partition(".")[2])
            for n in known
        )
    ]
    assert unknown == []


@each_notebook
def test_a_notebook_is_saved_whole_small_and_free_of_paths(path):
    notebook = nbformat.read(path, as_version=4)
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert any("image/png" in output.get("data", {}) for output in outputs(notebook))
    assert not re.search(r"(?<![\w.])/\w+/\w+|[A-Z]:\\|\wWarning| at 0x", shown(notebook))
    assert path.stat().st_size < 250_000
    links = re.findall(r"\]\((?!https?:)([^)#]+)", "\n".join(cell.source for cell in notebook.cells))
    assert [link for link in links if not (path.parent / link).exists()] == []
