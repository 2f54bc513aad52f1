# A synthetic basin: nothing in it is real. Paths are relative to this file.
format: 1
name: حوضه نمونه (synthetic)
calendar: jalali
period: {start: 1386, end: 1400}  # water years, named by the year they start in

grid: {dem: ../data_samples/basin/dem.tif}

precipitation:
  stations: ../data_samples/basin/rain_stations.csv
  series: ../data_samples/basin/rain.csv
temperature:
  stations: ../data_samples/basin/temperature_stations.csv
  series: ../data_samples/basin/temperature.csv

soil:
  texture: ../data_samples/basin/texture.tif
  land_use: ../data_samples/basin/land_use.tif

zones:
  - {path: ../data_samples/basin/study_areas.geojson, kind: study_area, id: code, name: name}
  - {path: ../data_samples/basin/plains.geojson, kind: plain, id: code, name: name}
  - {path: ../data_samples/basin/aquifers.geojson, kind: aquifer, id: code, name: name}

model:
  soil_rule: guideline
  runoff_share: {default: 0.45, plain: 0.2}

output: {dir: ../out}
