"""What all figures share: where they are drawn, their look, panels and projections."""
