"""The HTML reports: one file each, which needs no network."""
