"""Writers of rasters, tables and reports, and their publishing."""
