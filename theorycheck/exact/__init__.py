"""The exact route: the true mean, variance and distribution at a given n. `docs/mathematics.md` has the proofs."""
