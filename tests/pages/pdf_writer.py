"""Writes a sheet as a text PDF, in standard fonts whose letters are as wide as those that it was set in."""

import zlib

from oghf.data.pages.drawing import BASELINE, DARK, MARGIN, ground_at

EM = 9  # points
TIMES, COURIER = 2, 4  # of `oghf.data.pages.sheet.FAMILIES`
FONTS = {
    (TIMES, False): "Times-Roman",
    (TIMES, True): "Times-Bold",
    (COURIER, False): "Courier",
    (COURIER, True): "Courier-Bold",
}


def pdf_of(sheet, turns=0):
    width, height = ((side + 2 * MARGIN) * EM for side in (sheet.width, sheet.height))

    def at(x, y):
        return f"{(x + MARGIN) * EM:.2f} {height - (y + MARGIN) * EM:.2f}"

    steps = [
        f"{grey:.2f} g {at(left, bottom)} {(right - left) * EM:.2f} {(bottom - top) * EM:.2f} re f"
        for (left, top, right, bottom), grey in sheet.fills
    ]
    steps += [f"0.5 w {at(*rule[:2])} m {at(*rule[2:])} l S" for rule in sheet.rules]
    for run in sheet.runs:
        font, drop, ink = run.font, BASELINE * run.font.size, int(ground_at(sheet, run.x, run.y) < DARK)
        place = f"1 0 0 1 {at(run.x, run.y + drop)}"
        if run.sideways:
            place = f"0 1 -1 0 {at(run.x + drop, run.y + font.width(run.text) / 2)}"
        steps.append(
            f"BT {ink} g /{FONTS[font.family, font.bold]} {font.size * EM:.2f} Tf "
            f"{place} Tm <{run.text.encode('cp1252').hex()}> Tj ET"
        )
    content = zlib.compress("\n".join(steps).encode()).decode("latin-1")
    fonts = "".join(f"/{x}<</Type/Font/Subtype/Type1/BaseFont/{x}/Encoding/WinAnsiEncoding>>" for x in FONTS.values())
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        "<</Type/Pages/Count 1/Kids[3 0 R]>>",
        f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 {width:.2f} {height:.2f}]/Rotate {90 * turns}/Contents 4 0 R"
        f"/Resources<</Font<<{fonts}>>>>>>",
        f"<</Filter/FlateDecode/Length {len(content)}>>\nstream\n{content}\nendstream",
    ]
    text, index = "%PDF-1.4\n%\xe2\xe3\xcf\xd3\n", "xref\n0 5\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        index += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{body}\nendobj\n"
    return f"{text}{index}trailer\n<</Size 5/Root 1 0 R>>\nstartxref\n{len(text)}\n%%EOF\n".encode("latin-1")
