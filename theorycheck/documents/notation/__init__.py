"""From the tokens of a formula to its relations, and from each side to a tree. Prose plays no part here."""
