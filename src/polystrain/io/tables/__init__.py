"""From bytes to a grid of cells, and from cells to numbers and units. It knows no physics."""
