"""Tiles, the dask graph and zonal sums."""
