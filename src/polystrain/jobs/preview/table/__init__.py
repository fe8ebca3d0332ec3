"""The preview of a table of peaks or of diffraction constants, from its plan."""
