"""From cell outlines to tables, rows, columns and spans."""
