"""A PDF's own words, under the name that they had first."""

from oghf.io.sources.words import Word

__all__ = ["Word"]
