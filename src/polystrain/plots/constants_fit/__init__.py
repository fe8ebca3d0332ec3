"""The plot of a fit of elastic constants."""
