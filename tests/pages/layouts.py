"""What stands on the pages. A table is drawn again until it is small, and a person could tell its grid."""

from dataclasses import replace

from oghf.data.pages import blocks, tables, words
from oghf.data.pages.sheet import Sheet
from oghf.data.pages.typeset import Contents, random_style, typeset

WIDTH = 36  # ems


def table(rng, font, kind, ruling, wanted=lambda table: True, width=WIDTH, rows=(4, 9)):
    while True:
        style = replace(random_style(rng, font, {ruling: 1}), across=0.7, down=0.25, valign=0, header_valign=1)
        sheet = typeset(rng, kind(rng), style, width)
        (found,) = sheet.tables
        if sheet.width <= width + 0.01 and sheet.height < 24 and rows[0] <= found.shape[0] <= rows[1]:  # noqa: SIM102
            if _can_be_told(found) and wanted(found):
                return sheet


def _can_be_told(table):
    """Some text starts in every row and every column."""
    written = [cell for cell in table.cells if cell.text]
    return (len({cell.row for cell in written}), len({cell.col for cell in written})) == table.shape


def plain(table):
    return all(cell.rowspan == cell.colspan == 1 for cell in table.cells)


def full(table):
    return plain(table) and table.shape[1] > 2 and all(cell.text and "\n" not in cell.text for cell in table.cells)


def stacked(*parts, gap=2):
    sheet = Sheet()
    for part in parts:
        sheet.append(part, gap)
    return sheet


def beside(*parts, gap=5):
    sheet = Sheet()
    for part in parts:
        sheet.place(part, sheet.width + gap * bool(sheet.width), 0)
    return sheet


def invoice(rng, font, ruling):
    body = table(rng, font, tables.line_items, ruling, lambda t: plain(t) and t.shape[1] > 3, rows=(6, 9))
    addresses = beside(*(blocks.address(rng, font, 14, 0) for _ in range(2)))
    return stacked(blocks.heading(rng, font, 24), addresses, body, blocks.prose(rng, font, 30, 2))


def statement(rng, font, ruling):
    """The columns of money paid out and paid in are sparse."""
    body = table(
        rng, font, tables.statement, ruling, lambda t: sum(bool(c.text) for c in t.cells[3::5]) > 2, 40, (8, 11)
    )
    return stacked(blocks.address(rng, font, 16, 0), body)


def receipt(rng, font, ruling):
    body = table(rng, font, tables.receipt, ruling, width=24, rows=(7, 10))
    return stacked(blocks.address(rng, font, body.width, 0.5), body, blocks.address(rng, font, body.width, 0.5))


def label(rng, font, ruling):
    return table(rng, font, tables.nutrition, ruling, lambda t: t.shape[1] == 3, 24, (6, 9))


def timetable(rng, font, ruling):
    return table(rng, font, tables.timetable, ruling, lambda t: sum(":" in c.text for c in t.cells) > 24)


def form(rng, font, ruling):
    return table(rng, font, tables.form, ruling, lambda t: t.shape[1] > 3)


def report(rng, font, ruling, width=WIDTH):
    return table(rng, font, tables.report, ruling, full, width, (4, 7))


def wrapped_cells(rng, font, ruling):
    return table(
        rng,
        font,
        tables.register,
        ruling,
        lambda t: t.shape[1] > 2 and sum("\n" in c.text for c in t.cells[t.shape[1] :]) > 2,
    )


def two_level_header(rng, font, ruling):
    def wanted(table):
        spans = [cell for cell in table.cells if cell.rowspan * cell.colspan > 1]
        return (
            sum(c.colspan > 1 for c in spans) == 2
            and all(c.row == 0 for c in spans)
            and all(c.text for c in table.cells)
        )

    return table(rng, font, tables.report, ruling, wanted, 42, (5, 9))


def row_spans(rng, font, ruling):
    def wanted(table):
        return (
            sum(c.rowspan > 1 for c in table.cells) > 1 and table.header_rows == 1 and all(c.text for c in table.cells)
        )

    return table(rng, font, tables.report, ruling, wanted)


def stacked_tables(rng, font, ruling):
    return stacked(*(stacked(blocks.caption(rng, font, 30), report(rng, font, ruling), gap=0.6) for _ in range(2)))


def side_by_side(rng, font, ruling):
    return beside(*(report(rng, font, ruling, 22) for _ in range(2)))


def table_in_prose(rng, font, ruling):
    return stacked(blocks.prose(rng, font, WIDTH, 5), report(rng, font, ruling), blocks.prose(rng, font, WIDTH, 5))


def prose(rng, font, _):
    columns = ([blocks.prose(rng, font, 19, 7), blocks.listing(rng, font, 19)] for _ in range(2))
    return beside(*(stacked(*column, gap=1) for column in columns), gap=2)


def chart(rng, font, _):
    return stacked(blocks.chart(rng, font, WIDTH), blocks.prose(rng, font, WIDTH, 3), gap=3)


def _ledger(rng, font, ruling, rows):
    fillers = [words.codes(rng), words.phrases(rng, 1, 1), words.amounts(rng)]
    contents = Contents(tables.filled(rng, ["Code", "Item", "Amount"], fillers, rows - 1), [0, 0, 1])
    style = replace(random_style(rng, font, {ruling: 1}), across=0.7, down=0.15, stretch=False, stripe=None)
    return typeset(rng, contents, style, WIDTH)


def rows_660(rng, font, ruling):
    return _ledger(rng, font, ruling, 660)


def tables_50(rng, font, ruling):
    return stacked(*(beside(*(_ledger(rng, font, ruling, 3) for _ in range(5)), gap=3) for _ in range(10)))
