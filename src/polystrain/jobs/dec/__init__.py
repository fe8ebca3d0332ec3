"""The verb `dec`: diffraction elastic constants, or the stress factors that replace them."""
