"""The chain from standard normal numbers to loss, the sampling of it, and its results."""
