"""One reader for curves in CSV, TSV, Excel, pasted text and DataFrames."""

from .question import TableQuestion
from .reader import TableReading, read_table

__all__ = ["TableQuestion", "TableReading", "read_table"]
