"""The sample basin's rivers and uses, for make_basin.py. All of it is synthetic, and it does not quite close."""

import numpy as np
import pandas as pd
from scipy import signal

TABLES = {
    "accounts/withdrawals": """study_area,source,use,zone,volume_mcm
9101,well,agriculture,aquifer,126
9101,well,domestic,aquifer,22
9101,well,industry,aquifer,4
9101,well,export,aquifer,6
9101,qanat,agriculture,aquifer,12
9101,river,agriculture,aquifer,30
9101,reservoir,agriculture,aquifer,20
9101,well,agriculture,outside,4
9101,spring,agriculture,outside,22
9101,spring,domestic,outside,3
9101,spring,unused,outside,20
9102,well,agriculture,aquifer,98
9102,well,domestic,aquifer,9
9102,well,industry,aquifer,7
9102,qanat,agriculture,aquifer,8
9102,import,domestic,aquifer,6
9102,river,agriculture,aquifer,140
9102,river,agriculture,outside,35
9102,spring,agriculture,outside,18
9102,spring,unused,outside,12""",
    "accounts/returns": """study_area,use,share,aquifer_share
,agriculture,0.3,0.24
,domestic,0.75,0.65
,industry,0.6,0.4
9102,agriculture,0.28,0.2""",
    "accounts/flows": "from_area,to_area,gauge\n9101,9102,H1\n9102,,H2",
    "accounts/transfers": "from_area,to_area,volume_mcm\n9101,9102,6",
    "accounts/sections": """from_area,to_area,from_zone,to_zone,transmissivity (m2/day),gradient,width_m
9101,9101,outside,aquifer,420,0.009,41000
9101,9102,aquifer,aquifer,900,0.003,4200
9102,9102,outside,aquifer,310,0.008,33000
9102,9102,aquifer,river,1100,0.002,9000""",
    "accounts/storage": """study_area,store,coefficient,level_change_m,first_filling_mcm
9101,aquifer,0.06,-0.45,
9101,reservoir,,,24
9102,aquifer,0.05,-0.12,""",
    "accounts/towns": """study_area,name,kind,zone,population,litres_per_head,sewage_share,loss_share,connected_share,plant
9101,سرچشمه,city,aquifer,210000,190,0.8,0.22,0.55,تصفیه‌خانه سرچشمه
9101,روستاهای سرچشمه,village,outside,48000,110,0.75,0.25,0,
9102,نیلوفر,city,aquifer,150000,180,0.8,0.25,0.3,""",
    "accounts/plants": """name,capacity_mcm,reuse_share,river_share,recharge_share,evaporation_share
تصفیه‌خانه سرچشمه,6,0.5,0.3,0.15,0.05""",
    "accounts/terms": """study_area,term,volume_mcm
9101,river_recharge,28
9101,artificial_recharge,2
9102,river_recharge,22""",
    "accounts/planning": """study_area,uncontrolled_mcm,treaty_mcm,environment_mcm,downstream_mcm,allocated_mcm,sewer_loss_mcm,groundwater_factor
9101,25,0,35,90,190,3,0.85
9102,40,0,55,60,260,2,0.95""",
    "surface_flow/catchments": """station_id,name,zone,area_km2,precipitation_mm,temperature_c,highest_m,lowest_m,flow_m3s,base_flow_share,terrain,curve_number,rain_station,reference,drains_to
H1,پل سرچشمه,study_area/9101,,,,3500,1250,,,hills,80,91-001,,H2
H2,پایاب نیلوفر,,5753,258,11.9,3600,1080,,,hills,80,91-007,,
H3,کهریزنو,,410,330,8.1,3450,1520,,,steep,84,91-008,,H1
H4,بیدستان,,185,352,7.2,3500,1700,0.58,0.6,steep,85,91-008,,H1
H5,گل‌دره,,640,290,10.0,3100,1400,1.31,0.62,hills,81,91-011,,H1
H6,چنارک,,96,305,9.4,2900,1610,0.25,0.55,steep,83,91-011,,H2
H7,سنگ‌آب,,1220,262,11.2,3300,1230,1.98,0.66,hills,79,91-001,,H2
U1,دشتک,plain/9101,520,310,9.0,3200,1480,,,steep,83,91-008,H3,""",
    "surface_flow/works": """name,kind,use,gauge,return_gauge,return_share,start_year,settled_mcm,before_mcm,evaporation_mcm,first_filling_mcm
سد کهریزنو,dam,agriculture,H3,H1,0.1,1392,20,7,1.5,24
چاه‌های حاشیه رود,wells,agriculture,H2,,0.1,,,,,""",
    "surface_flow/takes": """name,water_year,volume_mcm
سد کهریزنو,1392,11
سد کهریزنو,1393,16
چاه‌های حاشیه رود,1386,4
چاه‌های حاشیه رود,1391,9
چاه‌های حاشیه رود,1396,12""",
}
MEAN_MCM = {"H1": 196, "H2": 278, "H3": 34}
USED_MCM = {"H1": 160, "H2": 250, "H3": 14}


def drained(inflow, days):
    keep = np.exp(-1 / days)
    return signal.lfilter([1 - keep], [1, -keep], inflow, zi=[keep * inflow.mean()])[0]


def write_uses(folder, rng, write_table):
    for name, text in TABLES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / f"{name}.csv").write_text(text + "\n", "utf-8-sig", newline="\n")
    rain = pd.read_csv(folder / "rain_daily.csv", index_col="date").mean(axis=1)
    wet = rain.to_numpy() * drained(rain.to_numpy(), 40) ** 0.5
    years = np.array([int(date[:4]) - (date[5:7] < "07") for date in rain.index])
    wetness = rain.groupby(years).sum()
    flows = pd.DataFrame(index=rain.index)
    for gauge, mean in MEAN_MCM.items():
        own = wet * rng.lognormal(0, 0.25, len(wet))
        routed = 0.4 * drained(own, 3) + 0.6 * drained(drained(own, 35), 45)
        natural = (mean + USED_MCM[gauge]) * (wetness / wetness.mean()) ** 1.2
        wanted = (natural - USED_MCM[gauge]).clip(lower=0.1 * mean)
        routed *= drained((wanted / pd.Series(routed).groupby(years).sum())[years].to_numpy(), 20)
        flows[gauge] = (routed / routed.mean() * mean / 31.5576).round(2)
    write_table(folder / "flow_daily.csv", flows.reset_index())
    places = {"station_id": list(MEAN_MCM), "lon": [58.27, 57.73, 58.62], "lat": [36.33, 36.32, 36.47]}
    write_table(folder / "flow_stations.csv", pd.DataFrame(places))
    sampled = flows["H2"].iloc[12::45]
    ec = 2600 * sampled**-0.22 * np.exp(0.012 * np.arange(len(sampled)) * 45 / 365 + rng.normal(0, 0.04, len(sampled)))
    samples = {"station_id": "H2", "date": sampled.index, "flow_m3s": sampled, "ec": ec.round().astype(int)}
    write_table(folder / "surface_flow/salinity.csv", pd.DataFrame(samples))
