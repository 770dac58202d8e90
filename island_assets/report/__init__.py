"""Charts, drawn from the studies' tables."""
