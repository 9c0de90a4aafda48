"""The Sphinx extensions that make a site of pages that are written to be read on GitHub."""
