"""One module a verb: its help, its own files to write, and what they rule out."""
