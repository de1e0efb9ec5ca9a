"""Statements about unknown functions, random variables and events, under given facts. See `docs/statements.md`."""
