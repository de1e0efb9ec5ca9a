"""Statements with O(), o(), Omega(), omega() and Theta()."""
