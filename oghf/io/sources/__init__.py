"""Pictures and PDFs, from a path, bytes or an array, as pages of pixels. `pages.py` is the way in."""
