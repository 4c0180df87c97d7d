"""The standard model of Hosoe, Gasawa and Hashimoto's textbook, built from the blocks.

Run it on a SAM with one account per sector:  python examples/textbook.py my-sam.csv
"""

import sys

import sagecge as cge
from sagecge.blocks import declare, government, households, nests, production, rules, trade
from sagecge.blocks.declare import instrument, like, nonzero, price, quantity, value
from sagecge.blocks.equations import Model, at, define, named, sums, total
from sagecge.data import ready_sam


def build(data: cge.Sam | str, sigma: float = 2) -> Model:
    sam = ready_sam(data)
    flows = sam.flows.rename_axis(index="good", columns="good")
    goods, factors = sam.accounts("sector"), sam.accounts("factor")
    kinds = ("household", "government", "capital", "world", "production_tax", "import_tax")
    hh, gov, inv, world, tax, tariff = (sam.accounts(kind)[0] for kind in kinds)
    use, sold, paid = flows.loc[goods, goods], flows.loc[goods], flows[goods].T
    wages = nonzero(flows.loc[factors, goods].rename_axis(index="factor"))
    cost, income = use.sum() + paid[factors].sum(axis=1), wages.sum()
    imports, exports, consumed = map(nonzero, (paid[world], sold[world], sold[hh]))
    home_sales, revenue = cost + paid[tax] - sold[world], flows.loc[gov].sum()
    supply, investment = home_sales + paid[world] + paid[tariff], flows.loc[inv].sum()

    m = declare.model("Textbook", sam)
    m.pf, m.F = price(like(wages.groupby("factor").sum()), "Factor price"), quantity(wages, "Factor use")
    m.py, m.Y = price(like(cost), "Price of value added"), quantity(cost - use.sum(), "Value added")
    m.pn, m.N = price(like(cost), "Price of intermediates"), quantity(use.sum(), "Intermediates")
    m.pz, m.Z = price(like(cost), "Unit cost"), quantity(cost, "Gross output")
    m.pd, m.D = price(like(cost), "Price of home sales"), quantity(home_sales, "Home sales")
    m.pq, m.Q = price(like(cost), "Composite price"), quantity(supply, "Composite supply")
    m.pe, m.E = price(like(exports), "Export price"), quantity(exports, "Exports")
    m.pm = price(1 + paid[tariff][imports.index] / imports, "Import price, with tariff")
    m.M, m.X = quantity(imports, "Imports"), quantity(use.sum(axis=1), "Intermediate demand")
    m.Xp, m.epsilon = quantity(consumed, "Household consumption"), price(1, "Exchange rate")
    m.Xg, m.Xv = quantity(sold[gov], "Government consumption"), quantity(sold[inv], "Investment demand")
    m.YH, m.C = value(income, "Household income"), value(consumed.sum(), "Household spending")
    m.T, m.S, m.WALRAS = value(revenue, "Tax revenue"), value(investment, "Saving"), value(0, "Slack")
    m.FF = quantity(wages.groupby("factor").sum(), "Factor endowment", fixed=True)
    m.tauz = instrument(paid[tax] / cost, "Production tax rate")
    m.taum = instrument(paid[tariff][imports.index] / imports, "Tariff rate")
    m.taud = instrument(flows.at[gov, hh] / income, "Income tax rate")
    m.ssp = instrument(flows.at[inv, hh] / income, "Household saving rate")
    m.ssg = instrument(flows.at[inv, gov] / revenue, "Government saving rate")
    m.Sf = instrument(flows.at[inv, world], "Foreign saving, in foreign money")
    m.pWm, m.pWe = (
        instrument(like(imports), "World import price"),
        instrument(like(exports), "World export price"),
    )

    # Firms: Cobb-Douglas value added, and all else in fixed proportions.
    production.value_added(m, value_added=(m.py, m.Y), factors=(lambda f, j: m.pf[f], m.F), sigma=1)
    nests.leontief(m, "intermediates", bundles=(m.pn, m.N), goods=(m.pq, m.X), values=use)
    production.output(m, output=(m.pz, m.Z), value_added=(m.py, m.Y), intermediates=(m.pn, m.N), sigma=0)
    # Trade: a small country, whose goods differ from those abroad.
    trade.import_prices(m.pm, world=m.pWm, exchange_rate=m.epsilon, tariff=m.taum)
    trade.export_prices(m.pe, world=m.pWe, exchange_rate=m.epsilon, tax=0)
    trade.armington(m, composite=(m.pq, m.Q), domestic=(m.pd, m.D), imported=(m.pm, m.M), sigma=sigma)
    with_tax = {j: government.taxed(m.pz[j], m.tauz[j]) for j in goods}
    trade.transformation(m, output=(with_tax, m.Z), domestic=(m.pd, m.D), exported=(m.pe, m.E), sigma=sigma)
    # The household, the government and investors each spend in fixed shares.
    define(m.YH, "income", total(m.pf[f] * m.FF[f] for f in m.FF))
    define(m.C, "spending", m.YH * (1 - m.taud - m.ssp))
    households.linear_expenditure(
        m, spending=m.C, baskets={None: {i: nests.Flow(m.pq[i], m.Xp[i]) for i in m.Xp}}
    )
    border, sales = {i: m.pWm[i] * m.epsilon * m.M[i] for i in m.M}, {j: m.pz[j] * m.Z[j] for j in goods}
    government.revenue(m.T, "taxes", (m.tauz, sales), (m.taum, border), (m.taud, m.YH))
    define(m.S, "saving", m.ssp * m.YH + m.ssg * m.T + m.Sf * m.epsilon)
    mu, lam = (dict(sold[buyer] / sold[buyer].sum()) for buyer in (gov, inv))
    define(m.Xg, "government_demand", lambda i: mu[i] * (1 - m.ssg) * m.T / m.pq[i])
    define(m.Xv, "investment_demand", lambda i: lam[i] * m.S / m.pq[i])
    # Markets clear. By Walras' law the last one does so by itself.
    define(m.Q, "goods_market", lambda i: at(m.Xp, i, 0) + m.Xg[i] + m.Xv[i] + m.X[i])
    define(m.FF, "factor_market", sums(m.F, 0))
    define(
        m.WALRAS,
        "foreign_account",
        total(border) - m.epsilon * (m.Sf + total(m.pWe[i] * m.E[i] for i in m.E)),
    )

    named(m, "utility", nests.geometric_mean(list(consumed / consumed.sum()), list(m.Xp.values())), "Utility")
    m.pf[factors[-1]].fix()
    rules.numeraires(m, m.pf[factors[-1]], m.epsilon)
    return declare.finish(m, walras=m.WALRAS)


if __name__ == "__main__":
    model = build(sys.argv[1])
    model.taum.fix(0)
    result = cge.solve(model)
    print(
        f"Without tariffs, utility goes from {result.base('utility'):.10f} to {result.level('utility'):.10f}"
    )
