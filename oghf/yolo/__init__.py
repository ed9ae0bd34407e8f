"""The Ultralytics extension: the only code that imports ultralytics."""
