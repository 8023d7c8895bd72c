"""The depth report as one web page, which needs no network and runs no script."""
