"""Stands in for a person: makes a document agree with its picture, by the edits that the page sends."""

from typing import Any

import httpx
import numpy as np

from serving.forms import MARGIN, Form
from serving.process import accepted


class Corrector:
    def __init__(self, client: httpx.Client, id: str) -> None:
        self._client, self._path = client, f"/documents/{id}"
        self._view = accepted(client.get(self._path)).json()

    def correct(self, form: Form) -> None:
        """Whatever was read is replaced: a box in the empty margin gives one cell, which is stretched and split."""
        while self._view["tables"]:
            self._edit("delete_table", table=0)
        self._edit("read_box", page=1, box=[4, 4, MARGIN / 2, MARGIN / 2])
        for axis, positions in (("rows", form.ys), ("columns", form.xs)):
            self._move(axis, 1, positions[-1])
            self._move(axis, 0, positions[0])
            for line, position in enumerate(positions[1:-1], 1):
                table = self._view["tables"][0]
                block = {"rows": [0, table["rows"]], "cols": [0, table["cols"]]}
                block["rows" if axis == "rows" else "cols"] = [line - 1, line]
                self._edit("split", table=0, axis=axis, **block)
                self._move(axis, line, position)
        cells = [{"row": r, "col": c, "text": text} for r, row in enumerate(form.texts) for c, text in enumerate(row)]
        self._edit("text", table=0, cells=cells)
        self._edit("header", table=0, header_rows=1)
        self._edit("checked", checked=True)

    def _move(self, axis: str, line: int, position: float) -> None:
        borders = accepted(self._client.get(f"{self._path}/tables/0/borders")).json()
        x, y = np.reshape(borders[axis][line], (-1, 2)).mean(axis=0).tolist()
        shift = [0, position - y] if axis == "rows" else [position - x, 0]
        self._edit("border", table=0, axis=axis, line=line, shift=shift)

    def _edit(self, op: str, **edit: Any) -> None:
        change = {"revision": self._view["revision"], "edit": {"op": op, **edit}}
        self._view = accepted(self._client.post(f"{self._path}/edits", json=change)).json()
