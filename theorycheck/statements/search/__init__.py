"""Points of a domain, and the search among them for a counterexample."""
