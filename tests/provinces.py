"""Indonesia's 2018 SAM split into its 34 provinces, with Statistics Indonesia's regional figures for 2016."""

from functools import cache

import pandas as pd
from outside import outside

import sagecge as cge

# For each activity of the SAM, how the names of its industries in the regional figures begin.
INDUSTRIES = {
    "amaiz arice aocer aroot": ["Pertanian Tanaman Pangan"],
    "avege afrui": ["Pertanian Tanaman Hortikultura"],
    "aoils asugr atoba acott acoff": ["Perkebunan"],
    "aocrp": ["Perkebunan", "Jasa Pertanian"],
    "acatt apoul aoliv": ["Peternakan"],
    "afore": ["Kehutanan"],
    "afish": ["Perikanan"],
    "amine": ["Pertambangan"],
    "afood": ["Industri Makanan"],
    "abeve": ["Industri Pengolahan Tembakau"],
    "atext": ["Industri Tekstil", "Industri Kulit"],
    "awood": ["Industri Kayu", "Industri Kertas"],
    "achem": ["Industri Kimia", "Industri Batubara", "Industri Karet"],
    "anmet": ["Industri Barang Galian"],
    "ametl": ["Industri Logam Dasar"],
    "amach": ["Industri Mesin", "Industri Alat Angkutan", "Industri Barang dari Logam"],
    "aoman": ["Industri Furnitur", "Industri Pengolahan Lainnya"],
    "aelec": ["Ketenagalistrikan", "Pengadaan Gas"],
    "awatr": ["Pengadaan Air"],
    "acons": ["Konstruksi"],
    "atrad": ["Perdagangan"],
    "atran": ["Angkutan", "Pergudangan"],
    "ahotl": ["Penyediaan"],
    "acomm": ["Jasa Informasi"],
    "afsrv": ["Asuransi", "Jasa Keuangan", "Jasa Penunjang Keuangan", "Jasa Perantara"],
    "areal": ["Real Estate"],
    "absrv": ["Jasa Perusahaan"],
    "apadm": ["Administrasi"],
    "aeduc": ["Jasa Pendidikan"],
    "aheal": ["Jasa Kesehatan"],
    "aosrv": ["Jasa Lainnya"],
}
USERS = {
    "Konsumsi Rumah Tangga": "household",
    "Pembentukan Modal Tetap Bruto": "investment",
    "Konsumsi Pemerintah": "government",
    "Ekspor Luar Negeri": "exports",
    "Impor Luar Negeri": "imports",
}


def province_inputs():
    """The arguments of `regionalise`."""
    value_added, final_demand = (
        pd.read_csv(outside(f"indonesia-provinces/{name}-2016.csv"), sep=";", index_col=0)
        for name in ("value-added", "final-demand")
    )
    return {
        "national": outside("sams/indonesia-2018.csv"),
        "shares": value_added,
        "final_demand": final_demand[list(USERS)].rename(columns=USERS),
        "locations": outside("indonesia-provinces/locations.csv"),
        "mapping": {
            activity: [name for name in value_added if name.startswith(tuple(beginnings))]
            for activities, beginnings in INDUSTRIES.items()
            for activity in activities.split()
        },
    }


@cache
def provinces():
    return cge.regionalise(**province_inputs())
