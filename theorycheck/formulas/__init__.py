"""Plain text and LaTeX to formulas. `docs/statements.md` gives the syntax."""
