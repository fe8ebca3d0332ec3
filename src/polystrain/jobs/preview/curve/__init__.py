"""The preview of a measured curve."""
