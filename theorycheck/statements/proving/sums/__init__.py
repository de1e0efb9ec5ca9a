"""Sums, binomial coefficients and sequences: closed forms, certificates, bounds and induction."""
