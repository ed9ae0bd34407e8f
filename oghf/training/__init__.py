"""Training of the link network."""
