"""`oghf serve`: a page for checking and correcting results, and `oghf.extract` over HTTP. See docs/serve.md."""
