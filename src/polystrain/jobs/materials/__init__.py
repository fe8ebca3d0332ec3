"""The verb `materials`: what the library holds, and what was read of a material."""
