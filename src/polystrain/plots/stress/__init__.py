"""A stress fit as a scan, a profile or a map."""
