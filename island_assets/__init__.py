"""Plan island power systems: what to build, and what it returns."""

from importlib.metadata import version

__version__ = version("island-assets")
