"""Where the time of `oghf extract --mode ruled --no-ocr` goes, once it has started."""

import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from unittest.mock import patch

from oghf.cells import tiles
from oghf.cells.finder import CellFinder
from oghf.document import Document, Page
from oghf.grid.tables import build_tables
from oghf.io.results.json_format import write_json
from oghf.io.sources.pages import read_image
from timing.report import Row

READING, FRAMING, NETWORK, WRITING = "Reading the file", "Scaling and padding", "The network", "Writing JSON"
NMS, OUTLINES, LOOKS, GRID = "Masks and mask NMS", "Fusion and outlines", "Choosing and joining looks", "The grid"
AFTER_NETWORK = (NMS, OUTLINES, LOOKS, GRID)


class Clock:
    """Adds up CPU seconds by stage. A stage does not count those that run inside it."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)

    def timed(self, stage: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def run(*args: Any) -> Any:
            counted, start = sum(self.seconds.values()), time.process_time()
            result = function(*args)
            inner = sum(self.seconds.values()) - counted
            self.seconds[stage] += time.process_time() - start - inner
            return result

        return run


def by_stage(pictures: Sequence[Path]) -> list[Row]:
    clock, finder = Clock(), CellFinder()
    finder.network = finder.network._replace(run=clock.timed(NETWORK, finder.network.run))
    steps = {"framed_image": FRAMING, "decode_parts": NMS, "outline_cells": OUTLINES}
    timed_steps: dict[str, Any] = {name: clock.timed(stage, getattr(tiles, name)) for name, stage in steps.items()}
    with patch.multiple(tiles, **timed_steps), tempfile.TemporaryDirectory() as folder:
        for picture in pictures:
            image = clock.timed(READING, read_image)(picture)
            tables = clock.timed(GRID, build_tables)(clock.timed(LOOKS, finder.find)(image), image)
            document = Document(picture.name, [Page(image.shape[1], image.shape[0], tables)])
            clock.timed(WRITING, write_json)(document, Path(folder, "result.json"))
    seconds = {stage: clock.seconds[stage] for stage in (READING, FRAMING, NETWORK, *AFTER_NETWORK, WRITING)}
    seconds["NMS to grid, together"] = sum(seconds[stage] for stage in AFTER_NETWORK)
    return [{"Stage": stage, "CPU ms a picture": f"{1000 * s / len(pictures):.1f}"} for stage, s in seconds.items()]
