"""Single-crystal constants from measurements."""
