"""Many results in one file: tables with like headers stacked, and a report of what needs a look."""

from oghf.batch.combine.combiner import Combiner

__all__ = ["Combiner"]
