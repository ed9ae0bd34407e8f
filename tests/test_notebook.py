from pathlib import Path

import nbclient
import nbformat

from tests.marks import needs_safe_loading

ROOT = Path(__file__).parents[1]


@needs_safe_loading
def test_the_notebook_runs_from_a_photo_to_a_dataframe(tmp_path):
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    (tmp_path / "notebooks").mkdir()
    notebook = nbformat.read(ROOT / "notebooks/quickstart.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path / "notebooks", timeout=180)
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("Espresso" in data.get("text/html", "") and "dataframe" in data["text/html"] for data in shown)
    assert any("image/png" in data for data in shown)
    assert list(tmp_path.rglob("best.pt"))
