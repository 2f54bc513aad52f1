# A synthetic reservoir, for `bilan reservoir`: nothing in it is real. Paths are relative to this file.
format: 1
name: سد نمونه (synthetic)
calendar: jalali

lake:
  elevation_m: 1300
  outline: ../data_samples/reservoir/outline.geojson
  surveys: ../data_samples/reservoir/surveys.csv
  levels: ../data_samples/reservoir/levels.csv
weather: {path: ../data_samples/reservoir/weather.csv, wind_height_m: 2}   # with the pan

formulas: {storages_mcm: [5, 10, 15, 20], held_out_years: 1}

sebal:
  scenes:
    - ../data_samples/reservoir/landsat/SYNTHETIC_L2SP_20210606
    - ../data_samples/reservoir/landsat/SYNTHETIC_L2SP_20210708
    - ../data_samples/reservoir/landsat/SYNTHETIC_L2SP_20210809
  hourly: ../data_samples/reservoir/hourly.csv
  utc_offset_h: 3.5
  wind_height_m: 2
  dem: ../data_samples/reservoir/dem.tif

segments:
  centre_line: ../data_samples/reservoir/centre_line.geojson
  count: 4
  depths_m: [8, 16, 25, 34]
shelter: {dem: ../data_samples/reservoir/dem.tif}

energy:
  profiles: ../data_samples/reservoir/profiles.csv
  glm: {optional: true, extinction_per_m: 0.6}   # left out where GLM is not installed

output: {dir: ../out}
