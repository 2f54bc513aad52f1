"""Calendars, the grid, the catalogue of variables, the config and errors."""
