"""Reading and cleaning a study folder."""
