"""Pages in, results out."""
