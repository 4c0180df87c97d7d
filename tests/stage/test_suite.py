"""STAGE passes the shared suite on the bundled SAM, on a SAM that uses every block, and on real ones."""

import pytest
from economies import extended_economy
from outside import outside
from suite import ModelSuite

import sagecge as cge
from sagecge import sams
from sagecge.data import ready_sam
from sagecge.models import stage

REAL = [
    "indonesia-2018.csv",
    "ethiopia-2022.csv",
    "south-africa-2015.xlsx",
    "bangladesh-2016.xlsx",
    "south-africa-2019-long.csv",
    "philippines-16-sectors.xlsx",
    "hosoe-textbook.csv",
    "pep-example.xls",
]


class TestStage(ModelSuite):
    compared = ("QX", "PQD", "QM", "QE", "YH", "WF")

    @pytest.fixture(scope="class", params=["bundled", "every extension", *REAL])
    @classmethod
    def data(cls, request):
        if request.param == "every extension":
            return extended_economy()
        if request.param == "bundled":
            return cge.read_sam(sams.path("indonesia-1985.xlsx"))
        return ready_sam(outside(f"sams/{request.param}"), losses=True)

    def build(self, data):
        return stage.build(data)

    def shock(self, m):
        m.TMADJ.fix(0)
        m.ADVAADJ.fix(1.03)
        for price in m.PWM.values():
            price.fix(1.1 * price.value)

    def gdp_from_incomes(self, r):
        return r.level("GDPVA")
