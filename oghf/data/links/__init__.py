"""What the link network learns from: labelled pictures, and generated pages."""
