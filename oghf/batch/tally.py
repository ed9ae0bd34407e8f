"""What a run did, counted, and as its last line."""

from dataclasses import dataclass


@dataclass
class Tally:
    tables: int = 0
    read: int = 0  # files, like the next three
    bare: int = 0
    skipped: int = 0
    failed: int = 0
    doubtful: int = 0  # cells

    def __str__(self) -> str:
        remarks = {"without a table": self.bare, "done before": self.skipped, "failed": self.failed}
        parts = [f"{counted(self.tables, 'table')} in {counted(self.read, 'file')}"]
        parts += [f"{number} {remark}" for remark, number in remarks.items() if number]
        return ", ".join(parts) + (f"; {counted(self.doubtful, 'doubtful cell')}" if self.doubtful else "")


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
