"""Claims, verdicts and the generic checkers."""
