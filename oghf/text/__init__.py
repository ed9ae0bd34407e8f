"""From the pixels or words inside each cell to its text."""
