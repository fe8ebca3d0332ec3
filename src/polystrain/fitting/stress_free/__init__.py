"""d0 from a stress-free reference: by reflection, by direction and by position."""
