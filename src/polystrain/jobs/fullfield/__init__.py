"""The verb `fullfield`: the strain at every point, and how far the mean-field models are off."""
