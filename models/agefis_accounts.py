"""AGEFIS's database, under the names of the paper's Table 3, read from a SAM that has its structure."""

import pandas as pd

from sagecge.data import Sam, factor_types
from sagecge.data.ledger import Ledger
from sagecge.data.series import filled, series
from sagecge.errors import DataError, listing, notice

INSTITUTIONS = {"HO": "household", "CO": "enterprise", "GO": "government", "RO": "world"}
OWNERSHIP = {"HO": "SXFACSH", "CO": "SXFCO", "GO": "SXFG", "RO": "SXFRO"}
GOODS_TAXES = {"VTX": "production_tax", "VSC": "subsidy", "VTM": "import_tax", "VTXM": "sales_tax"}

# Each transfer as (receiver, payer). The paper's thirteenth, from CO to GO, is the corporate tax.
TRANSFERS = [
    ("HO", "GO"), ("RO", "GO"), ("GO", "GO"), ("HO", "CO"), ("RO", "CO"), ("CO", "CO"),
    ("HO", "RO"), ("GO", "RO"), ("CO", "RO"), ("RO", "RO"), ("HO", "HO"), ("RO", "HO"),
]  # fmt: skip
FURTHER_TRANSFERS = [("CO", "GO"), ("CO", "HO")]  # not in the paper, and only in a model whose SAM has them

NEGLIGIBLE = 1e-10  # of a good's supply: home sales this small are what rounding leaves of none


class Accounts:
    """Benchmark values. Producer, factor, composite and world prices and the exchange rate are 1."""

    def __init__(self, sam: Sam) -> None:
        self.ledger = ledger = Ledger(sam)
        self.goods = pd.Index(ledger.accounts("sector"), name="commodity")
        self.factors = pd.Index(ledger.accounts("factor"), name="factor")
        types = factor_types(sam)
        self.labour = [f for f in self.factors if types[f] == "labour"]
        self.notes = []
        if unknown := [f for f in self.factors if types[f] == "unknown"]:
            effect = "short_run treats them as capital" if self.labour else "there is no short_run"
            message = f"The names of {listing(unknown, 4)} do not say if they are labour, so {effect}."
            self.notes.append(notice(f"{message} Start the name of each kind of labour with 'lab'."))
        self.names = {who: ledger.pool(kind)[0] for who, kind in INSTITUTIONS.items()}
        self._production()
        self._goods()
        self._institutions()
        for kind in (*GOODS_TAXES.values(), "income_tax"):
            ledger.settle(ledger.pool(kind), [self.names["GO"]])
        ledger.refuse_rest("AGEFIS")

    def _production(self) -> None:
        take, goods, factors = self.ledger.take, list(self.goods), list(self.factors)
        self.VXINT_S = take("VXINT_S", goods, goods, commodity="payee", industry="payer")
        self.VXFAC = take("VXFAC", factors, goods, factor="payee", industry="payer")
        self.VXINT_C, self.VXPRIM = (_by(flow, "industry") for flow in (self.VXINT_S, self.VXFAC))
        output = self.VXINT_C.add(self.VXPRIM, fill_value=0)
        self.VTOT = output[[i for i in goods if i in output.index]]
        if idle := [f for f in factors if f not in self.VXFAC.index.unique("factor")]:
            raise DataError(
                f"No sector uses the factor {listing(idle)}, so nothing sets its price. "
                "Merge it with another by sam.aggregate."
            )
        if negative := list(self.VXINT_C.index[self.VXINT_C <= 0]):
            raise DataError(f"The intermediate inputs of {listing(negative)} sum to 0 or less. Check them.")

    def _goods(self) -> None:
        ledger, goods, world = self.ledger, list(self.goods), [self.names["RO"]]

        def sold(flow: str, buyers: list[str]) -> pd.Series:
            return ledger.take(flow, goods, buyers, commodity="payee")

        def rate(flow: str, base: pd.Series) -> pd.Series:
            paid = ledger.take(flow, ledger.pool(GOODS_TAXES[flow]), goods, commodity="payer")
            return (filled(paid, base.index) / base).rename_axis("commodity")

        self.VXHOU_S = sold("VXHOU_S", [self.names["HO"]])
        self.VXG_S = sold("VXG_S", [self.names["GO"]])
        self.VXINV_S = sold("VXINV_S", ledger.pool("capital"))
        self.VXEXP = sold("VXEXP", world)
        self.VXCIF = ledger.take("VXCIF", world, goods, commodity="payer")
        self.TX, self.SC = rate("VTX", self.VTOT), 0.0 - rate("VSC", self.VTOT)
        self.TM = rate("VTM", self.VXCIF)
        self.TXM = rate("VTXM", self.VXCIF * (1 + self.TM)).loc[lambda rates: rates != 0]

        domestic = 1 + self.TX - self.SC
        imported = (1 + self.TM) * (1 + filled(self.TXM, self.TM.index))
        supply = self.VTOT.rename_axis("commodity") * domestic
        at_home = supply - filled(self.VXEXP, supply.index)
        self.PQ = self._by_source(domestic, imported)
        self.VXD = self._by_source(at_home[at_home.abs() > NEGLIGIBLE * supply], self.VXCIF * imported)
        self.VXD_S = _by(self.VXD, "commodity")
        self._check_goods()

    def _by_source(self, domestic: pd.Series, imported: pd.Series) -> pd.Series:
        sources = {"dom": domestic, "imp": imported}
        found = {(c, s): values[c] for c in self.goods for s, values in sources.items() if c in values.index}
        return series(found, "commodity", "source")

    def _check_goods(self) -> None:
        used = pd.concat([_by(self.VXINT_S, "commodity"), self.VXHOU_S, self.VXG_S, self.VXINV_S]).index
        for wrong, problem in (
            (_by(self.PQ[self.PQ <= 0], "commodity").index, "have subsidies as large as their price"),
            (self.VXEXP.index[self.VXEXP < 0], "have negative exports"),
            (used.unique().difference(self.VXD_S.index), "are used at home, but only out of stocks"),
        ):
            if len(wrong):
                raise DataError(
                    f"AGEFIS cannot take goods that {problem}: {listing(wrong)}. "
                    "Check those accounts, or merge them with others by sam.aggregate."
                )

    def _institutions(self) -> None:
        ledger, factors = self.ledger, list(self.factors)
        account = {who: [name] for who, name in self.names.items()}
        self.VXFACRO = ledger.take("VXFACRO", factors, account["RO"], factor="payee")
        self.owned = {
            who: filled(ledger.take(f"VXF{who}", account[who], factors, factor="payer"), self.factors)
            for who in INSTITUTIONS
        }
        self.VXFACSUP = pd.DataFrame(self.owned).sum(axis=1)
        collectors = [*ledger.accounts("income_tax"), *account["GO"]]
        self.VYTAX = ledger.take("VYTAX", collectors, account["HO"])
        self.VCORTAX = ledger.take("VCORTAX", collectors, account["CO"])
        self.transfers = {}
        for to, by in TRANSFERS + FURTHER_TRANSFERS:
            amount = ledger.take(f"VTR{to}{by}", account[to], account[by])
            if amount or (to, by) in TRANSFERS:
                self.transfers[to, by] = amount
        ledger.take("quota rents", list(self.names.values()), [], recipient="payee", commodity="payer")
        self.saving = {
            who: ledger.take(f"saving {who}", ledger.pool("capital"), account[who]) for who in INSTITUTIONS
        }

    def income(self, who: str) -> float:
        """An institution's factor income and transfers."""
        return self.owned[who].sum() + sum(value for (to, _), value in self.transfers.items() if to == who)

    def transfers_by(self, who: str) -> float:
        return sum(value for (_, by), value in self.transfers.items() if by == who)


def _by(flow: pd.Series, level: str) -> pd.Series:
    return flow.groupby(level=level, sort=False).sum()
