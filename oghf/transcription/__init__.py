"""Reads the text of grids: ruled cells flattened whole, and other cells piece by piece."""
