"""The verb `stress`: from a table of peak positions to stresses with errors."""
