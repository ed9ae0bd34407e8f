"""Where the manual gives `read_tables`."""

from oghf.transcription.ruled_cells import read_tables

__all__ = ["read_tables"]
