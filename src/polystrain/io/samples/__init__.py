"""The sample file, which is our own format."""
