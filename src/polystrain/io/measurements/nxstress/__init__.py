"""NXstress, the NeXus format for strain scanning, as a table of measurements."""
