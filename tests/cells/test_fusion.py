"""The fusion and the tiles alone, on the maps that a perfect model would give."""

from itertools import pairwise

import cv2
import numpy as np
import pytest
import shapely

from oghf.cells.fusion import fuse
from oghf.cells.masks import Instance, Outputs
from oghf.cells.network import Network
from oghf.cells.options import DecodeOptions
from oghf.cells.tiles import detect
from oghf.data.targets import owner_map, rule_map
from oghf.data.warps import Wave
from oghf.geometry.polygons import polygon_iou
from tests.drawing import bend, draw_table, paper


def perfect_maps(image, labels):
    polygons, size = [label.polygon for label in labels], image.shape[1::-1]
    return np.stack([rule_map(polygons, *size) / 255, owner_map(polygons, *size) > 0]).astype(np.float32)


def two_by_two():
    image = paper(256, 128)
    labels = draw_table(image, [16, 128, 240], [16, 64, 112], text=None)
    return image, labels, perfect_maps(image, labels)


def instance(left, top, right, bottom):
    window = np.array([left, top, right, bottom]) // 4
    return Instance(window * 4.0, 0.9, 0, window, np.ones((window[3] - window[1], window[2] - window[0]), np.float32))


def found(edges, image, instances=()):
    return [cell for cell in fuse(edges, instances, image) if cell.score > 0.3]


def test_empty_maps_give_no_cells():
    assert fuse(np.zeros((2, 64, 64), np.float32), [], paper(64, 64)) == []


def test_bent_outlines_lie_on_their_rules_and_share_them():
    image = paper(400, 260)
    image, labels = bend(image, draw_table(image, range(40, 361, 80), range(40, 221, 30)), Wave(14, 260))
    polygons = [cell.polygon for cell in found(perfect_maps(image, labels), image)]
    assert len(polygons) == len(labels)
    assert polygon_iou([label.polygon for label in labels], polygons).max(axis=1).min() > 0.97
    shapes = [shapely.Polygon(polygon).buffer(0) for polygon in polygons]
    whole = shapely.union_all([shape.buffer(1) for shape in shapes]).buffer(-1)
    assert sum(shape.area for shape in shapes) == pytest.approx(whole.area, rel=0.01)


@pytest.mark.parametrize("gap", [np.s_[30:48, 122:134], np.s_[10:22, 60:80]], ids=["between cells", "to the outside"])
def test_a_gap_in_a_rule_joins_nothing(gap):
    image, labels, edges = two_by_two()
    edges[0][gap] = 0
    polygons = [cell.polygon for cell in found(edges, image)]
    assert len(polygons) == 4
    assert polygon_iou([label.polygon for label in labels], polygons).max(axis=1).min() > 0.93


@pytest.mark.parametrize(
    ("instances", "count"),
    [([instance(16, 16, 240, 64)], 3), ([instance(16, 16, 128, 64), instance(128, 16, 240, 64)], 4)],
)
def test_instances_settle_a_faint_rule_and_the_cells_are_doubtful(instances, count):
    image, _, edges = two_by_two()
    edges[0, 19:61, 120:136] *= 0.35
    cells = found(edges, image, instances)
    assert len(cells) == count
    assert sum(cell.score < 0.65 for cell in cells) == count - 2


def test_the_gap_between_two_tables_is_no_cell():
    image = paper(256, 160)
    labels = draw_table(image, [16, 128, 240], [16, 64]) + draw_table(image, [16, 128, 240], [84, 132])
    edges = perfect_maps(image, labels)
    edges[1, 16:132, 16:240] = 1
    assert len(found(edges, image)) == 4


@pytest.mark.parametrize("fixed_size", [None, (320, 192)])
def test_cells_across_tiles_come_out_whole(fixed_size):
    sizes = []

    def run(tile):  # red holds the rule map, and green the table area
        sizes.append(tile.shape[1::-1])
        edges = np.where(tile[..., 2] == 0, tile.transpose(2, 0, 1)[:2] / 255, 0).astype(np.float32)
        return Outputs(np.zeros((6, 1), np.float32), np.zeros((1, len(tile) // 4, tile.shape[1] // 4)), edges)

    blank = paper(2700, 400)
    labels = draw_table(blank, range(30, 2671, 220), range(30, 371, 68), spans=[(0, 0, 1, 12)])
    image = cv2.merge([*(perfect_maps(blank, labels) * 255).astype(np.uint8), np.zeros((400, 2700), np.uint8)])
    cells = detect(Network(run, DecodeOptions(), 640, fixed_size), image, 1.0, 0.3)
    assert len(cells) == len(labels)
    assert polygon_iou([label.polygon for label in labels], [cell.polygon for cell in cells]).max(axis=1).min() > 0.98
    assert len(sizes) > 2
    assert all(first == second == (fixed_size or first) and max(first) <= 1280 for first, second in pairwise(sizes))
