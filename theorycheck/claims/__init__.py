"""Claims, their checks, and `verify`."""
