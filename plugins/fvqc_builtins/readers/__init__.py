"""Readers for users' tables and the public instance formats. See docs/input-files.md."""

from fvqc_builtins.readers.cities import read_cities
from fvqc_builtins.readers.costs import read_costs
from fvqc_builtins.readers.programs.program import read_program
from fvqc_builtins.readers.records import Cities, CostTable, Line, Map
from fvqc_builtins.readers.tables.plain import plain_table, plain_values
from fvqc_builtins.readers.tables.values import read_values
from fvqc_builtins.readers.tables.workbook import sheet_roles

__all__ = [
    "Cities",
    "CostTable",
    "Line",
    "Map",
    "plain_table",
    "plain_values",
    "read_cities",
    "read_costs",
    "read_program",
    "read_values",
    "sheet_roles",
]
