"""From a grid of cells to measurements."""
