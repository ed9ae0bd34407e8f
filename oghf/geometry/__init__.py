"""Boxes, polygons, centre lines and resizing: each operation, written once."""
