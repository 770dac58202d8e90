"""The assets of each study. Every module here defines a STUDY."""
