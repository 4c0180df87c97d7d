"""STAGE's named closure rules, from the paper's section on closure conditions."""

from sagecge.blocks import factors, government, investment, rules, trade
from sagecge.blocks.equations import Model
from sagecge.description import description
from sagecge.models.stage_accounts import Accounts
from sagecge.models.stage_variables import TAXES


def offer_rules(m: Model, b: Accounts) -> None:
    rules.numeraires(m, m.CPI, m.PPI, m.ER, m.WF)
    if b.is_open:
        trade.exchange_rules(m, exchange_rate=m.ER, foreign_saving=m.CAPWOR)
    else:
        m.ER.fix()
        m.CAPWOR.unfix()

    shares = []
    if len(m.QGD):
        shares += investment.consumption_rules(m, "government", volume=m.QGDADJ, value=m.VGD, share=m.VGDSH)
    if len(m.QED):
        e = b.enterprise_demand.groupby("enterprise").sum().idxmax()
        shares += investment.consumption_rules(
            m, "enterprise", volume=m.QEDADJ, value=m.VED[e], share=m.VEDSH[e]
        )
    investment.saving_rules(
        m,
        volume=m.IADJ,
        value=m.INVEST,
        share=m.INVESTSH,
        other_shares=shares,
        saving_rates=[m.SADJ, m.SHADJ, m.SEADJ, m.DS, m.DSHH, m.DSEN],
    )

    # A rule is offered only where its adjuster has something to scale.
    levers = {
        "income_tax_adjusts": (m.TYHADJ, b.taxes["TYH"].rate()),
        "sales_tax_adjusts": (m.TSADJ, b.taxes["TS"].rate()),
        "spending_adjusts": (m.QGDADJ, b.government_demand),
        "transfers_adjust": (m.HGADJ, b.hogovconst),
    }
    withheld = description(m).withheld
    for name, (lever, scaled) in levers.items():
        if not scaled.any():
            withheld[name] = f"the SAM has nothing for {lever.name} to scale"
    government.budget_rules(
        m,
        saving=m.KAPGOV,
        levers={name: lever for name, (lever, scaled) in levers.items() if scaled.any()},
        others=[
            *(m.component(f"{tax}ADJ") for tax in TAXES if tax not in ("TYH", "TS")),
            *(m.TYADJ, m.EGADJ, m.DTY),
            *(m.component(f"D{tax}") for tax in TAXES),
        ],
    )

    settings = factors.market_rules(m, supply=m.FS, demand=m.FD, differential=m.WFDIST, labour=b.labour)
    mobile = [settings[f]["mobile"] for f in m.FS]
    mobile += factors.activity_rules(m, demand=m.FD, differential=m.WFDIST)
    rules.offer(m, "long_run", "Every factor is mobile and fully employed.", *mobile)
    if stuck := [settings[f]["sector_specific"] for f in m.FS if b.factor_types[f] in ("capital", "land")]:
        rules.offer(m, "short_run", "Capital and land stay in the activities that use them.", *stuck)
    else:
        withheld["short_run"] = "no factor's name shows it to be capital or land: use sector_specific=[...]"
