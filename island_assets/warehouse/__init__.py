"""The catalogue of tables, their storage, and the published database."""
