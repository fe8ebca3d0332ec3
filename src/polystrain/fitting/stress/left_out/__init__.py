"""The rows that are left out of a stress fit, as they are shown beside it."""
