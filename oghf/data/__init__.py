"""Training data: the table renderer, deformations and label formats."""
