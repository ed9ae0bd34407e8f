"""Exact cell outlines and a spreadsheet from a photo or scan of a table."""
