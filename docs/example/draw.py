"""Draws bent.jpg and invoice.jpg, and photographs the check page of the invoice for the README. Needs Chromium."""

import shutil
import tempfile
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from playwright.sync_api import sync_playwright

import oghf
from oghf.data.camera import corner_shadow
from oghf.data.deform import similarity, warp_image
from oghf.data.warps import Chain, Curl, Fold, Wave

HERE = Path(__file__).parent
FONTS = Path(matplotlib.get_data_path()) / "fonts/ttf"
ROWS = [  # "<" joins a slot to the cell at its left, and "^" to the one above
    ["Kind", "Drink", "Cups sold", "<", "Price"],
    ["^", "^", "March", "April", "^"],
    ["Coffee", "Espresso", "412", "455", "2.40"],
    ["^", "Flat white", "388", "371", "3.60"],
    ["^", "Cold brew", "97", "160", "4.10"],
    ["Tea", "Green", "121", "134", "2.80"],
    ["^", "Mint & lime", "64", "", "3.20"],
    ["Total", "<", "1082", "1120", "-"],
]
XS, TOP, ROW_HEIGHT = (70, 240, 500, 670, 840, 1010), 80, 66
ITEMS = [
    ["Description", "Qty", "Unit price", "Amount"],
    ["Oak shelf, 120 cm", "4", "86.50", "346.00"],
    ["Brass bracket", "16", "7.25", "116.00"],
    ["Workbench with vice", "2", "640.00", "1,280.00"],
    ["Linseed oil, 5 l", "3", "31.90", "95.70"],
    ["Delivery", "1", "45.00", "45.00"],
    ["", "", "Total", "1,882.70"],
]


def flat_sheet() -> Image.Image:
    sheet = Image.new("RGB", (1080, 690), (250, 248, 240))
    draw = ImageDraw.Draw(sheet)
    for row, texts in enumerate(ROWS):
        for col, text in enumerate(texts):
            if text in ("<", "^"):
                continue
            right = next((c for c in range(col + 1, len(texts)) if texts[c] != "<"), len(texts))
            bottom = next((r for r in range(row + 1, len(ROWS)) if ROWS[r][col] != "^"), len(ROWS))
            box = (XS[col], TOP + row * ROW_HEIGHT, XS[right] + 1, TOP + bottom * ROW_HEIGHT + 1)
            draw.rectangle(box, (214, 226, 236) if row < 2 else None, (40, 40, 48), 2)
            font = ImageFont.truetype(FONTS / ("DejaVuSans-Bold.ttf" if row < 2 else "DejaVuSans.ttf"), 30)
            draw.text(((box[0] + box[2]) / 2, (box[1] + box[3]) / 2), text, (25, 25, 30), font, "mm")
    return sheet


def flat_invoice() -> Image.Image:
    sheet = Image.new("RGB", (1080, 690), (250, 248, 240))
    draw = ImageDraw.Draw(sheet)

    def write(x: int, y: int, text: str, bold: bool = False, anchor: str = "lm", size: int = 26) -> None:
        font = ImageFont.truetype(FONTS / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"), size)
        draw.text((x, y), text, (25, 25, 30), font, anchor)

    write(70, 80, "INVOICE", bold=True, size=48)
    for line, text in enumerate(["Sample Joinery", "12 Mill Lane", "Sampletown"]):
        write(1010, 60 + 32 * line, text, anchor="rm", size=22)
    for row, texts in enumerate(ITEMS):
        for x, text in zip((70, 590, 800, 1010), texts, strict=True):
            write(x, 230 + 56 * row + 10 * bool(row), text, row in (0, len(ITEMS) - 1), "lm" if x == 70 else "rm")
    draw.line((70, 260, 1010, 260), (40, 40, 48), 2)
    return sheet


def photograph(sheet: Image.Image, name: str) -> None:
    bends = [Wave(17, 640, 0.6), Curl(260, 0.35, 85, 0.1, 690), Fold((720, 345), (1, 0), (-0.04, -0.1))]
    warp = Chain([*bends, similarity(0.9, 0.03, (560, 345), (550, 400))])
    photo = warp_image(np.asarray(sheet), warp, np.full((780, 1100, 3), (122, 92, 66), np.uint8))
    shaded = photo * corner_shadow(1100, 780, (0, 780), 0.5, 1.1).clip(0, 1)[..., None]
    Image.fromarray(shaded.astype(np.uint8)).save(HERE / name, quality=85)


def main() -> None:
    photograph(flat_sheet(), "bent.jpg")
    photograph(flat_invoice(), "invoice.jpg")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        (html,) = oghf.extract(HERE / "invoice.jpg").save(Path(folder) / "invoice.html")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 455})
        page.goto(html.as_uri())
        page.screenshot(path=HERE / "result.jpg", quality=88)


if __name__ == "__main__":
    main()
