"""A second decoder, which follows the format pages in docs and nothing else, and so proves them."""
