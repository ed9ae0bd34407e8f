"""What a structure detector finds, by PubTables-1M's names."""

TABLE, COLUMN, ROW = "table", "table column", "table row"
SPAN, HEADER = "table spanning cell", "table column header"
SECTION = "table projected row header"  # a row that is one cell: a title for the rows below
