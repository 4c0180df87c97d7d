"""`sagecge run` and study files."""

import re
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner
from economies import paper_economy
from openpyxl import load_workbook
from reports import FORMULA, MARKUP, Page, sheet, workbook_text

import sagecge as cge
from sagecge import Scenario, solvers
from sagecge.cli import main
from sagecge.models import stage

SHIPPED = sorted((Path(__file__).parents[2] / "examples" / "studies").glob("*.toml"))
HEAD = 'format = 1\nmodel = "stage"\ndata = "data/sam.xlsx"\n'
CUT = '[[scenario]]\nname = "Coupé"\nset = { TMADJ = 0 }\n'
WHOLE = f"""{HEAD}title = "{MARKUP}"
elasticities = {{ armington = 3, cet = {{ food = 1.5 }} }}
closure = "investment_driven"
show = ["QM"]
{CUT}
[[scenario]]
name = "{FORMULA}"
scale = {{ "PWM[fuel]" = 1.5 }}

[[sweep]]
name = "Depth"
shock = "TMADJ"
values = [0.5, 0]

[[decomposition]]
name = "Parts"
scenarios = ["Coupé", "{FORMULA}", {{ name = "Tax", closure = "income_tax_adjusts" }}]

[[sensitivity]]
name = "Doubt"
scenario = "Coupé"
vary = {{ armington = [1, 5], cet = {{ spread = 0.5, shape = "triangular" }} }}
draws = 8
seed = 7
"""


@pytest.fixture
def study(tmp_path, saved_sam):
    """Write a study in a folder of its own, away from where the command runs."""
    folder = tmp_path / "work"
    (folder / "data").mkdir(parents=True)
    shutil.copy(saved_sam, folder / "data")

    def write(text, encoding="utf-8", name="study.toml"):
        (folder / name).write_bytes(text.encode(encoding))
        return folder / name

    return write


def numbers(name, column, path="study-results.xlsx"):
    return sheet(path, name)[column].dropna().tolist()


def test_a_whole_study_equals_the_same_calls_in_python(sagecge, study):
    printed = sagecge("run", study(WHOLE))
    m = stage.build(
        paper_economy(), elasticities={"armington": 3, "cet": {"food": 1.5}}, closure="investment_driven"
    )
    cut, fuel = Scenario("Coupé", set={"TMADJ": 0}), Scenario(FORMULA, scale={"PWM[fuel]": 1.5})
    vary = {"armington": (1, 5), "cet": {"spread": 0.5, "shape": "triangular"}}
    parts = cge.decompose(m, [cut, fuel, Scenario("Tax", closure="income_tax_adjusts")])
    for name, column, expected in [
        ("QM", FORMULA, cge.run(m, fuel)[FORMULA].pct("QM")),
        ("Depth QM", "0.5", cge.sweep(m, "TMADJ", [0.5]).pct("QM")[0.5]),
        ("Parts QM", "Tax", parts.pct("QM")["Tax"]),
        ("Parts QM", "Total", parts.joint.pct("QM")),
        ("Doubt QM", "Std dev", cge.sensitivity(m, cut, vary, draws=8, seed=7).pct("QM")["sd"]),
    ]:
        assert numbers(name, column) == pytest.approx(expected.tolist(), rel=1e-8)

    page = Page(Path("study-results.html").read_text(encoding="utf-8"))
    for text in (printed, page.text, workbook_text("study-results.xlsx")):
        for fact in (
            MARKUP,
            FORMULA,
            "study.toml",
            "seed 7",
            "TMADJ takes the values 0.5, 0",
            "investment_driven",
        ):
            assert fact in " ".join(text.split())
    assert "script" not in page.tags
    cells = (cell for each in load_workbook("study-results.xlsx") for row in each for cell in row)
    assert not any(cell.data_type == "f" for cell in cells)


def test_no_name_can_displace_part_of_the_record(sagecge, study):
    scenario = '[[scenario]]\nname = "Shocks"\nset = { TMADJ = 0 }\n'
    sweep = '[[sweep]]\nname = "Shocks"\nshock = "TSADJ"\nvalues = [2]'
    printed = sagecge("run", study(HEAD + scenario + sweep), "-o", "r.xlsx")
    assert "Shocks: TMADJ from 1 to 0" in printed
    assert "Shocks (sweep): TSADJ from 1 to 2" in printed


def test_workers_change_nothing(sagecge, study):
    file = study(HEAD + CUT + '[[sensitivity]]\nscenario = "Coupé"\nvary = { cet = 0.5 }\ndraws = 4')
    assert sagecge("run", file, "-o", "r.xlsx", "--workers", 2) == sagecge("run", file, "-o", "r.xlsx")


def test_a_failure_is_reported_and_the_rest_are_written(sagecge, study):
    absurd = '[[scenario]]\nname = "Absurd"\nset = { dabtm = -5 }\n'
    both = '[[decomposition]]\nname = "Both"\nscenarios = ["Coupé", "Absurd"]'
    printed = sagecge("run", study(HEAD + absurd + CUT + both), "-o", "r.xlsx", status=1)
    for text in (printed, workbook_text("r.xlsx")):
        assert "'Absurd' failed" in text
        assert "Both failed" in text
    assert any(numbers("Macro", "Coupé", "r.xlsx"))
    # With nothing to report, the earlier report stays.
    before = Path("r.xlsx").read_bytes()
    sagecge("run", study(HEAD + absurd), "-o", "r.xlsx", status=1)
    assert Path("r.xlsx").read_bytes() == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_saved_on_windows(sagecge, study, encoding):
    clean = sagecge("run", study(HEAD + CUT), "-o", "r.xlsx")
    windows = (HEAD + CUT).replace("\n", "\r\n").replace('"data/sam.xlsx"', r"'data\sam.xlsx'")
    assert sagecge("run", study(windows, encoding), "-o", "r.xlsx") == clean


def test_a_terminal_that_lacks_some_letters_loses_no_report(study, tmp_path):
    file = study(f'title = "Тарифы"\n{HEAD}{CUT}')
    done = CliRunner(charset="cp1252").invoke(main, ["run", str(file), "-o", str(tmp_path / "r.xlsx")])
    assert done.exit_code == 0
    assert "Тарифы" in workbook_text(tmp_path / "r.xlsx")


def test_no_input_is_written_over(sagecge, study):
    file = study(HEAD + CUT, name="study.html")
    sam = file.parent / "data" / "sam.xlsx"
    before = file.read_bytes(), sam.read_bytes()
    for target in (file, sam, "work/data/../data/sam.xlsx"):
        assert "is an input" in sagecge("run", file, "-o", target, status=1)
    assert (file.read_bytes(), sam.read_bytes()) == before


def test_a_study_cannot_run_code(sagecge, study, tmp_path):
    (tmp_path / "mine.py").write_text("open('ran', 'w').close()\nfrom toys import market as build")
    boom = '[[scenario]]\nname = "Boom"\nset = { income = 16 }'
    for name in ("mine.py", "mine", (tmp_path / "mine.py").as_posix()):
        assert "--model FILE.py" in sagecge("run", study(f'model = "{name}"\n{boom}'), status=1)
    assert not Path("ran").exists()
    # The command line may, since that is the user's own choice.
    sagecge("run", study(boom), "--model", "mine.py", "-o", "r.xlsx")
    assert numbers("p", "Boom", "r.xlsx") == pytest.approx([100])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD.replace("= 1", "= 2") + "new = 1", "format is 2.*Update sagecge"),
        (HEAD.replace("stage", "stag") + CUT, "Did you mean 'stage'"),
        (HEAD.replace("sam.xlsx", "sum.xlsx") + CUT, "no file .*sum.xlsx"),
        (HEAD, "nothing to run"),
        (CUT, "names no model"),
        (HEAD + 'closur = "short_run"\n' + CUT, "Did you mean 'closure'"),
        (HEAD + 'closure = "shortrun"\n' + CUT, "Did you mean 'short_run'"),
        (HEAD + 'solver = "./program"\n' + CUT, "cannot name the solver"),
        (HEAD + "tolerance = 5\n" + CUT, "tolerance"),
        (HEAD + 'show = ["QXX"]\n' + CUT, "Did you mean"),
        (HEAD + "elasticities = { armingtn = 2 }\n" + CUT, "Did you mean 'armington'"),
        (HEAD + CUT + 'title = "x"', "Move it to the top"),
        (HEAD + CUT + "scales = { PWM = 2 }", "Scenario 'Coupé'.*Did you mean 'scale'"),
        (HEAD + CUT + 'scale = { "PWM[fod]" = 2 }', "Scenario 'Coupé'.*Did you mean 'food'"),
        (HEAD + CUT + 'scale = { PWM = "1 + 1" }', "Give a finite number"),
        (HEAD + CUT + "scale = { PWM[food] = 2 }", "line 7.*\n.*brackets in quotes"),
        (HEAD + CUT + "scale = { PWM = 1,2 }", "with a point"),
        (HEAD + CUT + "closure = “short_run”", "straight quotes"),
        (HEAD + CUT + CUT, "Several scenarios are named"),
        (HEAD + "[[scenario]]\nset = { TMADJ = 0 }", "Scenario 1: The key 'name' is missing"),
        (HEAD + CUT + "[[scenarios]]", "Did you mean 'scenario'"),
        (HEAD + CUT + '[[sweep]]\nshock = "TMAJD"\nvalues = [0]', "Sweep 1.*Did you mean 'TMADJ'"),
        (HEAD + CUT + '[[decomposition]]\nscenarios = ["Coupe"]', "Did you mean 'Coupé'"),
        (HEAD + CUT + '[[sensitivity]]\nscenario = "Coupé"\nvary = { cett = 0.5 }', "Did you mean 'cet'"),
    ],
    ids=lambda given: "" if "\n" in given else given,
)
def test_mistakes_are_caught_before_any_solve(sagecge, study, monkeypatch, text, message):
    monkeypatch.setattr(solvers, "solve", lambda *_, **__: pytest.fail("Something was solved"))
    assert re.search(message, sagecge("run", study(text), status=1))
    assert not list(Path().glob("*.*"))


def test_files_that_are_no_study(sagecge, study):
    assert "no study file" in sagecge("run", "missing.toml", status=1)
    assert "Line 5 is not UTF-8" in sagecge("run", study(HEAD + CUT, "cp1252"), status=1)
    assert "the limit for a study" in sagecge("run", study("#" * 2_000_001), status=1)


@pytest.mark.parametrize("file", SHIPPED, ids=lambda file: file.stem)
def test_shipped_studies_are_in_order(sagecge, file):
    assert "Nothing was solved" in sagecge("run", file, "--check")
    assert not list(Path().iterdir())


def test_the_manuals_study_is_in_order(sagecge, study):
    manual = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text(encoding="utf-8")
    [text] = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    assert "Nothing was solved" in sagecge("run", study(text), "--check")
