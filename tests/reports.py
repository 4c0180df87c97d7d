"""A small economy with awkward names, and readers for the files that report on it."""

from html.parser import HTMLParser

import pandas as pd
from openpyxl import load_workbook

import sagecge as cge

FORMULA, MARKUP, DOLLARS = "=1+1", "<script>alert(1)</script>", r"US$ 5 to $\frac"


def awkward_sam(title="A test economy"):
    """Two goods and two households. The government runs a deficit, and levies no sales tax."""
    kinds = {FORMULA: "commodity", "cfood": "commodity", MARKUP: "activity", "afood": "activity"}
    kinds |= {"labour": "factor", "capital": "factor", "poor": "household", "rich": "household"}
    kinds |= {"gov": "government", "tariff": "import_tax", "direct": "income_tax"}
    kinds |= {"saving": "capital", "world": "world"}
    payments = {
        FORMULA: {MARKUP: 100, "world": 40, "tariff": 8},
        "cfood": {"afood": 80, "world": 10, "tariff": 1},
        MARKUP: {FORMULA: 20, "cfood": 10, "labour": 30, "capital": 40},
        "afood": {FORMULA: 10, "cfood": 10, "labour": 45, "capital": 15},
        "labour": {"poor": 50, "rich": 25},
        "capital": {"poor": 5, "rich": 50},
        "poor": {FORMULA: 20, "cfood": 30, "direct": 2, "saving": 3},
        "rich": {FORMULA: 25, "cfood": 16, "direct": 9, "saving": 25},
        "tariff": {"gov": 9},
        "direct": {"gov": 11},
        "gov": {FORMULA: 25, "saving": -5},
        "saving": {FORMULA: 33},
        "world": {FORMULA: 15, "cfood": 25, "saving": 10},
    }
    flows = pd.DataFrame(payments, index=list(kinds), columns=list(kinds)).fillna(0.0)
    return cge.Sam(flows, kinds, title=title, descriptions={"afood": DOLLARS, "poor": "Poor households"})


def sheet(path, name):
    """A sheet's table, from its row of headings."""
    head, *rows = load_workbook(path)[name].iter_rows(min_row=4, values_only=True)
    return pd.DataFrame(rows, columns=head, dtype=object)


def workbook_text(path):
    cells = (cell for each in load_workbook(path) for row in each.iter_rows(values_only=True) for cell in row)
    return "\n".join(cell for cell in cells if isinstance(cell, str))


def figure_text(figure):
    from matplotlib.text import Text

    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


class Page(HTMLParser):
    """What a browser would find in some HTML: its tags, its attributes, its text and its tables' rows."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.rows, self._in_cell = [], False
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs
        if tag == "tr":
            self.rows.append([])
        if tag in ("th", "td"):
            self.rows[-1].append("")
        self._in_cell = tag in ("th", "td")

    def handle_endtag(self, tag):
        self._in_cell = False

    def handle_data(self, data):
        if self._in_cell:
            self.rows[-1][-1] += data
        if self.tags[-1:] != ["style"]:
            self.text += data + " "
