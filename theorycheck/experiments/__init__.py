"""Sweeps of simulations: described in TOML, run in chunks on any executor, and stored so that they resume."""
