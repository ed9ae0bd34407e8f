"""Reads the text of grids. Ruled cells and text pieces are each cut into lines, which slots.py reads."""
