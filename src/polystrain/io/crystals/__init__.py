"""Single crystals from the files of other programs, and from typed or pasted constants."""
