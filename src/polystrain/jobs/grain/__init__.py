"""The verb `grain`: strain and stress in single grains, and their distribution."""
