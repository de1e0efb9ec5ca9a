"""Quantities that no formula gives, such as E[X], g(x) and w_j: their identity, their algebra and their names."""
