"""The order in which a page's tables are read."""

from oghf.document import Table


def in_reading_order(tables: list[Table]) -> list[Table]:
    """Downwards, and from the left among tables that begin beside the upper third of another."""
    bands: list[list[Table]] = []
    for table in sorted(tables, key=lambda table: table.box[1]):
        if bands and table.box[1] < (2 * bands[-1][0].box[1] + bands[-1][0].box[3]) / 3:
            bands[-1].append(table)
        else:
            bands.append([table])
    return [table for band in bands for table in sorted(band, key=lambda table: table.box[0])]
