"""Invented SAMs, under the account names that different institutions use. The numbers are random.

A style lists the accounts of each kind. `more` adds flows by payer, and `only` replaces a payer's flows.
"""

from functools import cache

import numpy as np
import pandas as pd

import sagecge as cge

# What each kind of account pays to each other kind, in all. Without a tax account, nothing is paid.
PAYMENTS = {
    "activity": "commodity 900 factor 1000 production_tax 30 factor_use_tax 40",
    "commodity": "world 300 margin 150 import_tax 25 export_tax 6 sales_tax 80 excise_tax 20 subsidy -12",
    "sector": "sector 900 factor 1000 production_tax 60 import_tax 25 world 300",
    "margin": "commodity 150",
    "factor": "household 700 enterprise 270 factor_tax 20 world 10",
    "enterprise": "household 150 income_tax 40 government 15 capital 80",
    "household": "commodity 750 sector 750 income_tax 50 government 10 capital 100",
    "government": "commodity 180 sector 180 household 40 enterprise 10 capital 30",
    "capital": "commodity 240 sector 240 stocks 15",
    "stocks": "commodity 15 sector 15",
    "world": "commodity 260 sector 260 household 20 government 10 capital 30",
    "subsidy": "government -12",
}


def style(more=None, only=None, **kinds):
    names = {kind: text.split("|" if "|" in text else None) for kind, text in kinds.items()}
    return {name: kind for kind, group in names.items() for name in group if name}, more or {}, only or {}


def both(activity, commodity, names):
    """The activities and commodities of these names, each in its pattern."""
    patterns = {"activity": activity, "commodity": commodity}
    return {kind: "|".join(map(form.format, names.split("|"))) for kind, form in patterns.items()}


SHORT = "maiz|lvst|mine|food|cons|trad|padm"
PLAIN = "Agriculture|Mining|Household appliances|Construction|Land transport|Public administration|Trade"
# fmt: off
STYLES = {
    "IFPRI Nexus": style(
        **both("a{}", "c{}", SHORT), margin="trc", factor="flab-n flab-p flnd fliv fcap", enterprise="ent",
        household="hhd-f1 hhd-n1 hhd-u5", government="gov", production_tax="atax", income_tax="dtax",
        export_tax="etax", factor_tax="ftax", import_tax="mtax", sales_tax="stax vtax", capital="s-i",
        stocks="dstk", world="row", more={"hhd-f1": {"amaiz": 30, "alvst": 10}},
    ),
    "IFPRI standard model": style(
        **both("A{}", "C{}", "AGR1|AGR2|AGR3-EX|IND|TTRA|OSER"), margin="TRNSC-E TRNSC-M TRNSC-D",
        factor="LAB CAP", enterprise="ENT", household="HURB HRUR", income_tax="YTAX",
        production_tax="ATAX VATAX", sales_tax="STAX", import_tax="TAR", export_tax="ETAX", government="GOV",
        world="ROW", capital="S-I", stocks="DSTK",
    ),
    "IFPRI tax accounts": style(
        **both("A{}", "C{}", "AGRLG|AGRSM|IND|TRN|OSER"), margin="CTTD CTTE CTTM", factor="LAB CAP LND",
        enterprise="ENT", household="HURB HRUR", income_tax="INSTAX", factor_tax="FACTAX",
        production_tax="ACTTAX", sales_tax="COMTAX", import_tax="IMPTAX", export_tax="EXPTAX",
        government="GOV", world="ROW", capital="S-I", stocks="DSTK",
    ),
    "IFPRI exercises": style(
        **both("{}-A", "{}-C", "AGR|NAGR"), factor="LAB CAP", household="U-HHD R-HHD", government="GOV",
        capital="S-I", income_tax="YTAX", sales_tax="STAX", import_tax="TAR", world="ROW",
    ),
    "IFPRI with public investment": style(
        **both("a{}", "c{}", SHORT), margin="trd trm tre", factor="labself labunsk labskll capa capn land",
        enterprise="ent", household="hrur1 hrur2 hurb1", government="gov", income_tax="dtax",
        sales_tax="stax vattax extax", import_tax="mtax", export_tax="etax",
        capital="s-i invgov", world="row", only={"invgov": {"ccons": 40, "cfood": 5}},
        more={"gov": {"invgov": 30}, "row": {"invgov": 15}},
    ),
    "UNU-WIDER": style(
        **both("a{}", "c{}", "agri|coal|elec|inst|capi|toba|govn|stoc|hhld"), margin="trc",
        factor="flab-rp flab-us flnd flvs fcap", enterprise="ent-s ent-p ent-f", household="hhd-0 hhd-91",
        government="gov", production_tax="atax", income_tax="dtax", import_tax="mtax",
        sales_tax="stax vatax", capital="s-i", stocks="dstk", world="row",
    ),
    "STAGE": style(
        **both("a{}", "c{}", "agr|nres|food|manu|cns|trad|serv"), margin="mtrad mtrans",
        factor="fUSKlab fSKlab fcap flnd", household="hafflow hwhhigh h_rur", enterprise="ent",
        import_tax="imptax", export_tax="exptax", sales_tax="vattax saltax", excise_tax="ectax",
        production_tax="indtax", factor_use_tax="tfUSKlab tfcap", factor_tax="facttax", income_tax="dirtax",
        government="govt", stocks="dstoc", capital="i_s", world="row",
    ),
    "STAGE with kap": style(
        **both("a{}", "c{}", "agr|min|man|cns|serv"), margin="marg", factor="gos fafr fwhi",
        household="hafr hwhi", enterprise="ent", import_tax="imptax", sales_tax="saltax",
        subsidy="salsub", production_tax="indtax indref", income_tax="dirtax", government="govt",
        stocks="dstoc", capital="kap", world="row",
    ),
    "JRC": style(
        activity="ahf_Nairobi ahf_Coast a_food a_manu a_cons a_admn",
        commodity="ch_maize c_maize c_food c_manu c_cons c_admn", margin="trcost",
        factor="flab_SK_NA flab_US_CO fland_ir flivst fcap_ag fcap_na", household="hh_NA_Q1 hh_CO_RU",
        enterprise="enter", government="gov", income_tax="dirtax", production_tax="indtax",
        sales_tax="saltax", factor_tax="facttax", import_tax="imptax", capital="i_s inv_roads i_irrig",
        world="row", only={"inv_roads": {"c_cons": 20}, "i_irrig": {"c_cons": 8, "c_manu": 2}},
        more={"i_s": {"inv_roads": 20, "i_irrig": 10}},
    ),
    "GTAP by way of GLOBE": style(
        **both("a_{}", "c_{}", "pdr|gro|oil|tex|trd|osg|dwe"), factor="Land UnSkLab SkLab Capital NatlRes",
        import_tax="tmw_row", export_tax="tew_row", sales_tax="saltax", production_tax="prodtax",
        factor_use_tax="tfLand tfUnSkLab tfCapital", factor_tax="facttax", income_tax="dirtax",
        household="hous", government="Govt", capital="kap", world="w_row",
    ),
    "GTAP's own names": style(
        **both("a_{}", "c_{}", "GrainsCrops|Extraction|LightMnfc|TransComm|OthServices"),
        factor="Land tech_aspros clerks service_shop off_mgr_pros ag_othlowsk Capital NatRes",
        import_tax="MTAX", export_tax="EXPTAX", sales_tax="SALESTAX", production_tax="PTAX",
        income_tax="DIRTAX", household="PRIV", government="GOVT", capital="CGDS", world="ROW",
    ),
    "MAMS": style(
        **both("a-{}", "c-{}", "agr|min|man|edup|gov|oser"), margin="trc-d trc-m trc-e",
        factor="f-labn f-labt f-capprv f-land f-nrmin", household="hhd-rur hhd-urb", government="gov",
        world="row", production_tax="tax-act", sales_tax="tax-com tax-vat", import_tax="tax-imp",
        income_tax="tax-dir", excise_tax="tax-exc", subsidy="sub-com",
        factor_tax="cssoc", capital="inv-prv inv-gov cap-hhd cap-gov cap-row", stocks="dstk",
        only={
            "cap-hhd": {"inv-prv": 100, "cap-gov": 20, "dstk": 15}, "cap-gov": {"inv-gov": 60},
            "cap-row": {"cap-hhd": 20, "cap-gov": 10, "inv-prv": 10}, "inv-gov": {"c-man": 40, "c-oser": 20},
            "hhd-rur": {"c-agr": 200, "c-man": 150, "tax-dir": 10, "cap-hhd": 30},
            "hhd-urb": {"c-agr": 150, "c-man": 200, "c-oser": 150, "tax-dir": 40, "cap-hhd": 80},
            "gov": {"c-gov": 150, "c-edup": 50, "hhd-rur": 20, "cap-gov": 30},
            "row": {"c-agr": 100, "c-min": 160, "hhd-urb": 10, "cap-row": 40},
        },
    ),
    "two letters": style(
        **both("a{:0>2}", "c{:0>2}", "1|2|3|4|5"), factor="L K", household="H1 H2", enterprise="F",
        government="G", import_tax="TM", sales_tax="TS", production_tax="TA", income_tax="TY", capital="SI",
        world="W",
    ),
    "tax revenues": style(
        **both("sec{}", "com{}", "1|2|3"), factor="K L", household="HH", government="GOV",
        sales_tax="TRC", factor_use_tax="TRK TRL", import_tax="TRM", income_tax="TRY", capital="SAV",
        world="ROW",
    ),
    "textbook": style(
        sector="AGR|MAN|ENT|INF|GOVS|TRD|REA", factor="CAP LAB", production_tax="IDT", import_tax="TRF",
        household="HOH", government="GOV", capital="INV", world="EXT",
    ),
    "plain sectors": style(
        sector=PLAIN + "|Capital goods|Government services|Real estate", factor="Labour|Capital",
        production_tax="Indirect taxes|", import_tax="Tariffs|", household="Rural households|Urban poor",
        enterprise="Firms|", government="Government|", capital="Savings-Investment|",
        world="Rest of the world|",
    ),
    "statistics office": style(
        **both("{} (industry)", "{} (product)", PLAIN), margin="Trade and transport margins|",
        factor="Compensation of employees|Gross operating surplus|Gross mixed income",
        sales_tax="Taxes on products|Value added tax (VAT)", subsidy="Subsidies on products|",
        production_tax="Other taxes less subsidies on production|", import_tax="Taxes and duties on imports|",
        excise_tax="Excise duties|", income_tax="Current taxes on income, wealth, etc.|",
        enterprise="Non-financial corporations|Financial corporations", government="General government|",
        household="Households|Non-profit institutions serving households",
        capital="Gross fixed capital formation|", stocks="Changes in inventories|",
        world="Rest of the world|",
    ),
    "described": style(
        **both("Activity: {}", "Commodity: {}", PLAIN + "|Taxi services|Investment banking|Live stock"),
        margin="Transaction costs|", factor="Labor - primary|Labor - tertiary|Crop land|Livestock|Capital",
        enterprise="State-owned enterprises|Private enterprises|Household enterprises",
        household="Rural farm - quintile 1|Urban - quintile 5|Government employee households",
        government="Central government|", income_tax="Taxes - direct|", export_tax="Taxes - export|",
        factor_tax="Taxes - factor|", import_tax="Taxes - import|", sales_tax="Taxes - sales|",
        capital="Savings-investment|", stocks="Change in stocks|", world="Rest of world|",
    ),
    "national accounts codes": style(
        **both("NACE_{}", "CPA_{}", "A|B|C|F|G|O"), factor="D1 B2G B3G", sales_tax="D21", subsidy="D31",
        production_tax="D29", income_tax="D5", enterprise="S11 S12", government="S13", household="S14 S15",
        capital="P51G", stocks="P52", world="S2",
    ),
    "French": style(
        **both("Branche {}", "Produit {}", "agriculture|mines|industrie|commerce|administration publique"),
        margin="Marges de commerce|", factor="Travail qualifié|Travail non qualifié|Capital|Terre",
        household="Ménages ruraux|Ménages urbains", enterprise="Sociétés|", government="État|",
        sales_tax="TVA|Autres taxes sur les produits", import_tax="Droits de douane|",
        export_tax="Taxes à l'exportation|", production_tax="Impôts sur la production|",
        income_tax="Impôts directs|", capital="Accumulation|", stocks="Variations de stocks|",
        world="Reste du monde|",
    ),
    "Spanish": style(
        **both("act-{}", "bien-{}", "agro|minería|industria|comercio|gobierno"), margin="Márgenes|",
        factor="Remuneraciones|Excedente bruto de explotación|Ingreso mixto", household="Quintil 1|Quintil 5",
        enterprise="Empresas|", government="Gobierno general|", sales_tax="IVA|Impuestos a los productos",
        import_tax="Derechos de importación|", production_tax="Impuestos a la producción|",
        income_tax="Impuestos directos|", capital="Ahorro-Inversión|", stocks="Variación de existencias|",
        world="Resto del mundo|",
    ),
    "Portuguese": style(
        **both("A{}", "P{}", "01|02|03|04|05"), factor="Trabalho|Capital", household="Famílias|",
        enterprise="Empresas|", government="Governo|", sales_tax="ICMS|IPI",
        import_tax="Imposto de importação|", production_tax="Outros impostos sobre a produção|",
        income_tax="Impostos diretos|", capital="Poupança-Investimento|", stocks="Variação de estoque|",
        world="Resto do mundo|",
    ),
}
# fmt: on


@cache
def styled(name, seed=0):
    """The balanced SAM of a style, with its true kinds stated."""
    return invent(*STYLES[name], seed)


def invent(kinds, more, only, seed=0):
    random = np.random.default_rng(seed)
    flows = pd.DataFrame(0.0, list(kinds), list(kinds))

    def of(kind):
        return [a for a in kinds if kinds[a] == kind]

    for kind in dict.fromkeys(kinds.values()):
        words = PAYMENTS.get(kind, "government 40").split()
        for other, amount in zip(words[::2], words[1::2], strict=True):
            # A further capital account receives only what the style says.
            payees = [a for a in of(other) if not (other == "capital" and a in only)]
            shares = random.uniform(0.3, 1, (len(payees), len(of(kind))))
            flows.loc[payees, of(kind)] = float(amount) * shares / (shares.sum() or 1)
    for activity, commodity in zip(of("activity"), of("commodity"), strict=True):
        flows.loc[activity, commodity] = 1950 / len(of("activity"))
    flows[list(only)] = 0.0
    for payer, payments in (*only.items(), *more.items()):
        flows.loc[list(payments), payer] = list(payments.values())
    return cge.Sam(flows * 137, kinds).balance()
