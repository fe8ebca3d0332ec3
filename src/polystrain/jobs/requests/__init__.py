"""The parts of a request that several verbs share, and how people type them."""
