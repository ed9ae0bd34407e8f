"""Figure blocks: what a detector most often takes for a table."""

from functools import lru_cache

import cv2
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.random import Generator

from oghf.arrays import Image
from oghf.data.render.figures import draw_chart, draw_picture
from oghf.data.render.paint import WHITE, blank, fill, log_uniform, mix, random_colour
from oghf.data.render.text import write_prose
from oghf.geometry.resizing import resized
from sparse_addon.pages.type import Style

HATCHES = tuple(".x/+|-")
PLOTS = 240  # different ones; each is slow to draw, so it is kept


def figure(rng: Generator, style: Style, width: int, height: int) -> Image:
    kind = rng.random()
    if kind < 0.72:
        return resized(_plot(int(rng.integers(PLOTS))), (width, max(min(height, width), width // 3)))
    canvas = blank(width, height, WHITE)
    if kind < 0.86:
        _draw_diagram(rng, canvas, style)
    else:
        (draw_chart if kind < 0.93 else draw_picture)(rng, canvas, (0, 0, width, height), style.numbers, style.ink)
    return canvas


def _draw_diagram(rng: Generator, canvas: Image, style: Style) -> None:
    """Boxes of text, with gaps and arrows between them."""
    height, width = canvas.shape[:2]
    rows, columns = int(rng.integers(2, max(height // 60, 2) + 1)), int(rng.integers(1, max(width // 110, 1) + 1))
    half = (np.array([width / columns, height / rows]) * rng.uniform(0.25, 0.42, 2)).astype(int)
    centres = [
        (int((column + 0.5) * width / count), int((row + 0.5) * height / rows))
        for row, count in enumerate(rng.integers(1, columns + 1, rows))
        for column in range(count)
    ]
    for index, centre in enumerate(centres[1:]):
        cv2.arrowedLine(
            canvas, centres[max(index - int(rng.integers(3)), 0)], centre, style.ink, 1, cv2.LINE_AA, 0, 0.05
        )
    for x, y in centres:
        left, top, right, bottom = int(x - half[0]), int(y - half[1]), int(x + half[0]), int(y + half[1])
        fill(canvas, (left, top, right, bottom), mix(WHITE, style.accent, rng.choice([0, 0, 0.3])))
        cv2.rectangle(canvas, (left, top), (right, bottom), style.ink)
        if min(half) > 6:
            write_prose(rng, canvas, (left + 4, top + 3, right - 4, bottom - 3), style.body, style.ink)


@lru_cache(maxsize=PLOTS)
def _plot(seed: int) -> Image:
    rng = np.random.default_rng(seed)
    sheet = Figure((rng.uniform(4.5, 7), rng.uniform(3, 5.5)), dpi=90, edgecolor="black", linewidth=rng.choice([0, 2]))
    sheet.set_facecolor(str(rng.choice([1, 1, 1, 0.93])))
    rows, columns = (1, 1) if rng.random() < 0.8 else rng.integers(1, 3, 2).tolist()
    kind = rng.choice(["bars", "stacks", "level bars", "lines", "points", "pie"], p=[0.36, 0.12, 0.2, 0.2, 0.05, 0.07])
    sheet.subplots_adjust(left=0.3 if kind == "level bars" else 0.1, right=0.96, bottom=0.22, wspace=0.5, hspace=0.5)
    for axes in sheet.subplots(rows, columns, squeeze=False).flat:
        _draw_series(rng, axes, kind)
    if rng.random() < 0.6:
        handles, names = axes.get_legend_handles_labels()
        corner, framed = rng.integers(2), rng.random() < 0.6
        sheet.legend(
            handles,
            names,
            loc="upper right" if corner else "lower center",
            ncols=1 if corner else 4,
            fontsize=8,
            frameon=framed,
        )
    if rng.random() < 0.5:
        sheet.suptitle(_words(rng, 5), fontsize=10, fontweight="bold")
    canvas = FigureCanvasAgg(sheet)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].copy()


def _draw_series(rng: Generator, axes: Axes, kind: str) -> None:
    count, series, grey = int(log_uniform(rng, 3, 18)), int(rng.integers(1, 5)), rng.random() < 0.35
    places, values = np.arange(count), rng.uniform(10, 100, (series, count))
    colours = [np.array(random_colour(rng, (0, 0) if grey else (0.3, 1), (0.2, 1))) / 255 for _ in range(8)]
    if kind == "pie":
        names = [_words(rng, 2) for _ in values[0, :7]]
        axes.pie(values[0, :7], labels=names, colors=list(map(tuple, colours)), autopct="%.0f%%", textprops={"size": 8})
        return
    stacked, numbered, edge = kind == "stacks" or rng.random() < 0.3, rng.random() < 0.45, rng.choice(["none", "black"])
    if stacked and rng.random() < 0.6:
        values *= 100 / values.sum(axis=0)
    elif rng.random() < 0.4:  # a ranking, or a few tall bars among short ones
        values = values**3 / 1e4 if series > 1 else -np.sort(-(values**3) / 1e4)
    hatched, boxed = rng.random() < 0.35, {"facecolor": "white", "pad": 2} if rng.random() < 0.35 else None
    for index, (row, colour) in enumerate(zip(values, colours, strict=False)):
        look = {"color": colour, "label": _words(rng, 2)}
        if kind in ("lines", "points"):
            marker = "o" if kind == "points" else str(rng.choice(["", "s", "^"]))
            axes.plot(places, 20 * index + np.cumsum(row - 50) / 8, marker + "-" * (kind == "lines"), ms=4, **look)
            continue
        shift, thickness = (0, rng.choice([0.5, 0.7])) if stacked else (index * 0.7 / series, 0.7 / series)
        draw = axes.barh if kind == "level bars" else axes.bar
        look["edgecolor"] = "black" if hatched else edge
        if hatched:
            look |= {"color": str(rng.choice([1, 0.8])), "hatch": str(rng.choice(HATCHES)) * int(rng.integers(2, 6))}
        bars = draw(places + shift, row, thickness, values[:index].sum(axis=0) * stacked, **look)
        if numbered:
            axes.bar_label(bars, fmt="%.0f", size=7, label_type="center" if stacked or boxed else "edge", bbox=boxed)
    if kind == "level bars":
        axes.set_yticks(places, [_words(rng, 3) for _ in places])
    elif rng.random() < 0.5:
        axes.set_xticks(places, [_words(rng, 2) for _ in places], rotation=0 if count < 6 else rng.choice([45, 90]))
    else:
        axes.set_xticks(places, [str(1995 + place) for place in places], rotation=rng.choice([0, 0, 45, 90]))
    axes.tick_params(labelsize=8)
    if rng.random() < 0.7:
        axes.grid(
            axis="both" if rng.random() < 0.35 else "x" if kind == "level bars" else "y", color=str(rng.uniform(0, 0.8))
        )
    tint = tuple(np.array(random_colour(rng, (0, 0.25), (0.8, 1))) / 255)
    axes.set_facecolor(tint if rng.random() < 0.4 else "white")
    axes.spines[["top", "right"]].set_visible(rng.random() < 0.5)


def _words(rng: Generator, most: int) -> str:
    lengths = rng.integers(2, 9, rng.integers(1, most + 1))
    return " ".join("".join(rng.choice(list("eetaoinsrhldcumpg"), length)) for length in lengths).capitalize()
