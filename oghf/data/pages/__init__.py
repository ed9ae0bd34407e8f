"""Whole pages as coordinates, with their truth. They are nearly free to make, and can be drawn."""
