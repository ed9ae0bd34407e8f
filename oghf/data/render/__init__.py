"""Draws flat sheets with labelled tables on them."""
