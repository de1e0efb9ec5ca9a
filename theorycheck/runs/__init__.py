"""Users' run data, and `compare`."""
