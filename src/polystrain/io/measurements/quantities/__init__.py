"""From the cells of columns to the values of each quantity."""
