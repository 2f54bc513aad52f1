# The synthetic sample as a region of two basins.
format: 1
name: Sample region
defaults:                         # for every basin, unless it says otherwise
  period: {start: 1386, end: latest}
  grid: {dem: ../data_samples/basin/dem.tif}
  precipitation:
    stations: ../data_samples/basin/rain_stations.csv
    series: ../data_samples/basin/rain.csv
    interpolation: {normals: {start: 1386, end: 1400}}   # so that a new month does not move the old years
  temperature:
    stations: ../data_samples/basin/weather_stations.csv
    series: ../data_samples/basin/weather.csv
    interpolation: {normals: {start: 1386, end: 1400}}
  soil: {capacity: 80}
  model: {runoff_share: {default: 0.45, plain: 0.2}}
basins:                           # each is the path of a config, or its keys
  - name: Upper
    zones: [{path: ../data_samples/basin/upper_basin.geojson, kind: study_area, id: code, name: name}]
  - name: Lower
    zones: [{path: ../data_samples/basin/lower_basin.geojson, kind: study_area, id: code, name: name}]
    soil: {capacity: 110}
output: {dir: ../out_region}
