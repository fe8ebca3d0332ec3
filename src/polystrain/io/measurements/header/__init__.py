"""What the names of columns, and the remarks above them, say."""
