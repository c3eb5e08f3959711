"""Spreadsheets: from text or a workbook to a grid of cells, a table, and its numbers."""
