"""Check runtime analyses of randomised search heuristics."""

__version__ = "0.1.0"
