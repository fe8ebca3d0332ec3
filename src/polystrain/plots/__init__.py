"""One module a figure. `drawing` holds what they share."""
