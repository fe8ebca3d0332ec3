"""Which rows of a point go into which panel, and against what. Nothing here draws."""
