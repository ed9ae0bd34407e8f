"""Photographs `oghf serve` for the README. A digit of bent.jpg's result is changed first, for the sums to catch."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

import oghf
from oghf.values import interpret

HERE = Path(__file__).parent


def main() -> None:
    document = oghf.extract(HERE / "bent.jpg")
    next(cell for cell in document.tables[0].cells if cell.text == "388").text = "338"
    interpret(document)
    with tempfile.TemporaryDirectory() as home, sync_playwright() as playwright:
        folder = Path(home, "tables")
        document.save(folder / "bent.json")
        shutil.copy(HERE / "bent.jpg", folder)
        command = [sys.executable, "-m", "oghf.cli", "serve", str(folder), "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1280, "height": 570})
                page.goto(server.stdout.readline().split()[-1])
                page.get_by_role("link", name="bent.jpg").click()
                page.get_by_text("338", exact=True).click()
                for picture in ("#picture", "#crop:not(.stale)"):
                    expect(page.locator(picture)).to_be_visible(timeout=60_000)
                page.screenshot(path=HERE / "checking.jpg", quality=85)
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
