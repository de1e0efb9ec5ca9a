"""Certified evaluation at points, and the search for a counterexample."""
