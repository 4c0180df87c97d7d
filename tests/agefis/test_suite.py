"""AGEFIS passes the shared suite on its reconstruction, and on real SAMs once they are merged to fit it."""

import pytest
from economies import extended_economy
from outside import outside
from suite import ModelSuite, assert_same_sam

import sagecge as cge
from sagecge.data import ready_sam
from sagecge.models import agefis
from sagecge.models.agefis_merging import fit_structure


class TestAgefis(ModelSuite):
    compared = ("XTOT", "PQ", "XD", "XEXP", "PFAC")

    @pytest.fixture(scope="class", params=["bundled", "invented", "indonesia-2018.csv", "hosoe-textbook.csv"])
    @classmethod
    def data(cls, request):
        if request.param == "invented":
            return ready_sam(extended_economy())
        bundled = request.param == "bundled"
        return ready_sam(cge.sams.path("agefis-2003.xlsx") if bundled else outside(f"sams/{request.param}"))

    def build(self, data):
        return agefis.build(data)

    def shock(self, m):
        m.TM.fix(0)
        m.APRIM.fix(0.98)
        for c in m.XEXP:
            m.PFIMP[c].fix(1.02)

    def gdp_from_incomes(self, r):
        return r.level("WGDPINC")

    def assert_accounts_equal_input(self, r, data):
        assert_same_sam(r.sam, fit_structure(data)[0])
