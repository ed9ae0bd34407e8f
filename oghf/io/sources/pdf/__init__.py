"""PDF pages as pixels, and as the words, rules and fills that they show. `file.py` is the way in."""
