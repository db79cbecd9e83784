"""MagTense's material tables, as tools/material_tables.py generates them.

`data_stateFcn.csv` holds the stand-in for MagTense's steel table, which has another knee.
"""
