"""What a diffractometer does."""
