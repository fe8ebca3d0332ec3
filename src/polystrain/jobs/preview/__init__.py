"""A file as it is read, with the role and the unit of each column open to choice."""
