"""The verb `strain`: the lattice strains that a load causes."""
