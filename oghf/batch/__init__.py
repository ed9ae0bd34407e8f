"""Runs one job on many files, in this process, in several or on Ray, and keeps the results in a folder.

A command subclasses `Job` or `PagedJob`, and calls `add_batch_arguments` and `run_batch`.
"""

from oghf.batch.arguments import add_batch_arguments
from oghf.batch.job import Job, PagedJob
from oghf.batch.run import run_batch

__all__ = ["Job", "PagedJob", "add_batch_arguments", "run_batch"]
