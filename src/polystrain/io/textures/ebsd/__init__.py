"""EBSD maps, one module a vendor's format."""
