"""Draws bent.jpg, and photographs the check page that oghf makes of it for the README. Needs Chromium."""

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


def main() -> None:
    bends = [Wave(17, 640, 0.6), Curl(260, 0.35, 85, 0.1, 690), Fold((720, 345), (1, 0), (-0.04, -0.1))]
    warp = Chain([*bends, similarity(0.9, 0.03, (560, 345), (550, 400))])
    photo = warp_image(np.asarray(flat_sheet()), warp, np.full((780, 1100, 3), (122, 92, 66), np.uint8))
    shaded = photo * corner_shadow(1100, 780, (0, 780), 0.5, 1.1).clip(0, 1)[..., None]
    Image.fromarray(shaded.astype(np.uint8)).save(HERE / "bent.jpg", quality=85)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        (html,) = oghf.extract(HERE / "bent.jpg").save(Path(folder) / "bent.html")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 455})
        page.goto(html.as_uri())
        page.screenshot(path=HERE / "result.jpg", quality=88)


if __name__ == "__main__":
    main()
