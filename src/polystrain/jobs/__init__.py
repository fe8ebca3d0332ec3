"""One folder a verb: a typed request goes in, and a `Report` comes out."""
