import numpy as np
import pandas as pd
import pytest
from matplotlib.font_manager import fontManager
from matplotlib.text import Text
from reports import DOLLARS, FORMULA, MARKUP, figure_text

import sagecge as cge
from sagecge.results import Report, Table, charts, contents

LONG = "Manufacture of basic pharmaceutical products, with the wholesale and retail trade in them, number"
NAMES = [FORMULA, MARKUP, DOLLARS, "_first", *(f"{LONG} {k}" for k in range(96))]
VALUES = pd.Series(np.linspace(3, 0.1, 100) * np.resize([1, -1], 100), NAMES)
SCENARIOS = pd.DataFrame({"_first": VALUES, DOLLARS: -VALUES / 2, LONG: VALUES / 3})
KINDS = {
    "ranked": charts.ranked(VALUES, LONG, top=None),
    "bars": charts.bars(VALUES * 1e7, DOLLARS, top=8),
    "compared": charts.compared(SCENARIOS, DOLLARS, top=8),
    "stacked": charts.stacked(SCENARIOS, DOLLARS, top=8),
    "grid": charts.grid(SCENARIOS, DOLLARS, top=8),
    "sweep": charts.sweep(SCENARIOS.T.set_axis(pd.Index([0, 0.5, 1], name=DOLLARS)), DOLLARS),
    "intervals": charts.intervals(
        pd.DataFrame({"mean": VALUES, "low": VALUES - 2.9, "high": VALUES + 2.9}), "", top=8
    ),
}


def drawn(chart):
    return Report("", {}).plot(chart)


@pytest.mark.parametrize("kind", KINDS)
def test_long_and_awkward_names_fit_and_stay_text(r, kind):
    figure = Report("", {"": r.provenance}).plot(KINDS[kind])
    figure.canvas.draw()
    assert all(name in figure_text(figure) for name in NAMES[:4])

    axes = figure.axes[0]
    names = [] if kind == "sweep" else axes.get_yticklabels()
    legends = [text for legend in figure.legends for text in legend.findobj(Text)]
    boxes = [
        text.get_window_extent() for text in (*figure.texts, *legends, *names, *axes.texts) if text.get_text()
    ]
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert len({name.get_text() for name in names}) == len(names)


def test_bars_are_the_percent_changes_ranked_under_long_names(r):
    axes = r.plot("QX").axes[0]
    expected = r.pct("QX").sort_values(ascending=False).rename({"afood": DOLLARS})
    assert [bar.get_width() for bar in axes.patches] == expected.tolist()
    assert [name.get_text() for name in axes.get_yticklabels()] == expected.index.tolist()
    assert axes.yaxis_inverted()
    assert [bar.get_width() for bar in r.plot("welfare").axes[0].patches] == r.welfare["ev_pct"].tolist()


def test_what_has_no_meaningful_percent_is_drawn_as_a_change(r):
    axes = r.plot("KAPGOV").axes[0]
    assert axes.get_xlabel() == "Change from the benchmark"
    assert axes.patches[0].get_width() == pytest.approx(r.level("KAPGOV") + 5)


def test_a_chart_says_what_it_leaves_out():
    chart = charts.ranked(pd.Series([1, -5, np.nan, 0.1, 3], list("abcde")), "", top=3)
    assert chart.frame.index.tolist() == ["e", "a", "b"]
    assert "The 3 elements that move most, of 4. 1 with no meaningful value" in figure_text(drawn(chart))
    assert "No values to show" in figure_text(drawn(charts.bars(pd.Series([np.nan]), "")))
    with pytest.raises(cge.DataError, match="top is 0"):
        charts.ranked(VALUES, "", top=0)


def test_subtotals_stack_away_from_zero_and_keep_their_sum():
    axes = drawn(charts.stacked(pd.DataFrame([[2.0, -1, 3, -4.5]]), "")).axes[0]
    assert [(bar.get_x(), bar.get_width()) for bar in axes.patches] == [(0, 2), (0, -1), (2, 3), (-1, -4.5)]
    assert axes.texts[0].get_text() == "−0.500"
    many = charts.stacked(pd.DataFrame([np.arange(1.0, 15)]), "").frame
    assert many.shape == (1, 10)
    assert many.iloc[0].sum() == 105


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_a_chart_is_saved_in_the_format_of_its_name(r, suffix, start, tmp_path):
    figure = r.plot("welfare", tmp_path / f"chart.{suffix}")
    assert (tmp_path / f"chart.{suffix}").read_bytes().startswith(start)
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_grid_writes_its_values_or_else_its_extremes():
    values = pd.DataFrame(np.linspace(-1.2, 4.5, 60).reshape(2, 30))
    assert [text.get_text() for text in drawn(charts.grid(values, "")).axes[0].texts] == ["−1.2", "+4.5"]
    assert len(drawn(charts.grid(values.iloc[:, :5], "")).axes[0].texts) == 10


def test_a_letter_that_the_default_font_lacks_comes_from_another(caplog, recwarn):
    letter = "\N{SCRIPT SMALL G}"  # in STIX, which comes with Matplotlib, and not in DejaVu Sans
    figure = drawn(charts.bars(pd.Series({letter: 1.0}), ""))
    figure.canvas.draw()
    assert len(figure.axes[0].get_yticklabels()[0].get_family()) == 2
    assert not caplog.messages
    assert not [warning for warning in recwarn if "Glyph" in str(warning.message)]


def test_letters_that_no_font_has_get_one_notice(monkeypatch, caplog, recwarn, tmp_path):
    bundled = [font for font in fontManager.ttflist if font.name.startswith("DejaVu")]
    monkeypatch.setattr(fontManager, "ttflist", bundled)
    chart = charts.bars(pd.Series({"农业": 1.0}), "")
    Report("", {}, [Table("", chart.frame, chart=chart)]).to_html(tmp_path / "r.html")
    assert not caplog.messages
    Report("", {}).plot(chart, tmp_path / "r.png")
    assert ["业农" in message for message in caplog.messages] == [True]
    assert not [warning for warning in recwarn if "Glyph" in str(warning.message)]


def test_a_grid_has_its_longer_list_down_the_side():
    index = pd.MultiIndex.from_product([["labour", "capital"], NAMES[:30]])
    chart = contents._chart(pd.Series(range(60), index, float), "", "", None, ranked=True)
    assert chart.frame.shape == (30, 2)
    assert chart.frame.at[MARKUP, "capital"] == 31
