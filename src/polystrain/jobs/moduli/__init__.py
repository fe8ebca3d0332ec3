"""The verb `moduli`: the stiffness of a polycrystal, its bounds and its anisotropy."""
