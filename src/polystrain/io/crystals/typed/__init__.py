"""Constants as people type or paste them."""
