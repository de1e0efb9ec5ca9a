"""Operators and policies as small frozen values, and their improvement probabilities on LeadingOnes.

Throughout, n is the length of the bit string, the level i is its number of leading ones, and m is an operator's size.
"""
