"""The cost of energy from each storage technology, after Kaldellis and Zafirakis (2007)."""
