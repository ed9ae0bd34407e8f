"""Scores results against labels. See docs/evaluation.md."""

from oghf.metrics.score import Score, figures, score_page
from oghf.metrics.teds import teds

__all__ = ["Score", "figures", "score_page", "teds"]
