"""Versions of the program and of what it stores."""

VERSION = "0.1.0"
CONFIG_FORMAT = 1
RESULT_FORMAT = 1
