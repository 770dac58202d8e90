"""How much wind a grid can take, and which retrofit pays."""
