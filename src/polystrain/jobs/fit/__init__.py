"""The verb `fit`: single-crystal constants from lattice strains or diffraction constants."""
