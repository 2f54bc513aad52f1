"""The reservoir studies: tables and arrays in, tables and arrays out."""
