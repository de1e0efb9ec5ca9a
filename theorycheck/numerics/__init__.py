"""Enclosing a formula, a long sum or an integral in ball arithmetic, for every other package."""
