"""The kinds of generated picture: what each shows, how it is photographed, and its share of the mix."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from numpy.random import Generator

from oghf.data.moire import through_a_screen
from oghf.data.occluders import partly_covered
from oghf.data.render.charts import chart_sheet
from oghf.data.render.forms import form_sheet
from oghf.data.render.notebooks import drawn_table_sheet, notebook_sheet
from oghf.data.render.packages import bag_sheet, carton_sheet, jar_sheet
from oghf.data.render.photos import Photos
from oghf.data.render.registers import register_sheet
from oghf.data.render.screens import screen_sheet
from oghf.data.render.sheet import LONG_SIDE, Sheet, random_sheet
from oghf.data.render.surfaces import Surface, facade, keyboard, shelves, tiles, view
from oghf.data.render.tinted import tinted_sheet
from oghf.data.scenes import Scene, Staging
from oghf.data.warps import Chain, Warp, random_slant, random_warp, random_wrap


@dataclass(frozen=True)
class Subject:
    draw: Callable[[Generator, Photos], Sheet]
    staging: Staging
    effect: Callable[[Generator, Scene], Scene] | None = None  # between the scene and the camera


@dataclass(frozen=True)
class Kind:
    share: float
    subjects: tuple[Subject, ...]  # equally likely
    least_cells: int = 2


def _document_sheet(rng: Generator, photos: Photos) -> Sheet:
    return random_sheet(rng)


def _surface_sheet(surface: Surface, rng: Generator, photos: Photos) -> Sheet:
    height = LONG_SIDE * (rng.uniform(0.3, 0.6) if surface is keyboard else rng.uniform(0.6, 1))
    return surface(rng, LONG_SIDE, int(height), photos), []


def _bag_bend(rng: Generator, width: float, height: float) -> Warp:
    last = random_wrap(rng, width, height) if rng.random() < 0.4 else random_slant(rng, width, height, 0.6)
    return Chain([random_warp(rng, width, height, ["crumple", "fold"]), last])


_PAPER = Staging(slanted_share=0.4, tilts=(0.45, 0.33, 0.22))
_SCREEN = Staging(0.15, partial(random_slant, most=0.65), framings=(0.4, 0.22, 0.28, 0.02, 0.08), bare_share=0)
_PACKAGE = Staging(
    0, random_wrap, tilts=(0.3, 0.45, 0.25), framings=(0.45, 0.07, 0.05, 0.43, 0), aimed_share=0.3, bare_share=0
)
_CLOSE = replace(_PAPER, flat_share=0.12, framings=(0, 0, 0.35, 0, 0.65), aimed_share=1)
_HELD = replace(_PAPER, flat_share=0, bare_share=0.05)
_WALL = Staging(0.05, random_slant, framings=(0.25, 0.15, 0.35, 0.05, 0.2), bare_share=0)
_PRINTED = (_document_sheet, _document_sheet, form_sheet, tinted_sheet)
_SURFACES = (tiles, tiles, keyboard, keyboard, facade, facade, shelves, view)

DOCUMENT = Subject(_document_sheet, Staging(slanted_share=0.12))
KINDS = {
    "document": Kind(0.39, (DOCUMENT,), least_cells=0),
    "register": Kind(0.07, (Subject(register_sheet, replace(DOCUMENT.staging, flat_share=0.3, bare_share=0.4)),)),
    "screen": Kind(0.09, (Subject(screen_sheet, _SCREEN, through_a_screen),)),
    "form": Kind(0.12, (Subject(form_sheet, _PAPER),)),
    "package": Kind(
        0.09,
        (
            Subject(jar_sheet, _PACKAGE),
            Subject(jar_sheet, _PACKAGE),
            Subject(bag_sheet, replace(_PACKAGE, bend=_bag_bend)),
            Subject(bag_sheet, replace(_PACKAGE, bend=_bag_bend, aimed_share=0.6)),
            Subject(carton_sheet, replace(_PACKAGE, bend=random_slant)),
        ),
    ),
    "fills": Kind(0.06, (Subject(tinted_sheet, replace(_PAPER, flat_share=0.35)),)),
    "fragment": Kind(0.04, tuple(Subject(draw, _CLOSE) for draw in _PRINTED), least_cells=4),
    "covered": Kind(0.05, tuple(Subject(draw, _HELD, partly_covered) for draw in _PRINTED)),
    "drawn": Kind(0.03, (Subject(drawn_table_sheet, replace(_PAPER, flat_share=0.1)),)),
    "negative": Kind(
        0.06,
        (
            *(Subject(partial(_surface_sheet, surface), _WALL) for surface in _SURFACES),
            *(Subject(draw, _PAPER) for draw in (notebook_sheet, notebook_sheet, chart_sheet, chart_sheet)),
        ),
        least_cells=0,
    ),
}


def random_kind(rng: Generator) -> str:
    return str(rng.choice(list(KINDS), p=[kind.share for kind in KINDS.values()]))
