"""Texture files, one module a format. `read` recognises them by their content."""
