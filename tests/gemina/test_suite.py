"""GEMINA passes the shared suite on Indonesia, and on a small economy with the flows that it lacks."""

import pytest
from gemina_workbooks import bundled_sheets, disguised, island_sheets, save
from suite import ModelSuite

import sagecge as cge
from sagecge.models import gemina

ECONOMIES = {"indonesia": bundled_sheets, "island": island_sheets}


class TestGemina(ModelSuite):
    compared = ("X", "PQ", "M", "E", "DK", "YH", "WF", "HHPOP")
    element_rules = 3

    @pytest.fixture(scope="class", params=list(ECONOMIES))
    @classmethod
    def data(cls, request, tmp_path_factory):
        path = tmp_path_factory.mktemp("gemina") / f"{request.param}.xlsx"
        return cge.read_sam(save(ECONOMIES[request.param](), path), sheet="SAM")

    def build(self, data):
        return gemina.build(data)

    def shock(self, m):
        m.tm.fix(0)
        m.av.fix(1.02)
        for instrument, factor in ((m.pwm, 1.05), (m.tv, 1.3), (m.INTER, 1.2), (m.REMIT, 1.5)):
            for element in instrument.values():
                element.fix(factor * element.value)

    def gdp_from_incomes(self, r):
        return r.level("GDP")

    def disguised(self, data):
        return save(disguised(ECONOMIES[data.source.stem]()), data.source.with_name("disguised.xlsx"))
