"""The strain at every point of a block of grains."""
