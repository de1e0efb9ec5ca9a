"""The exact route: the true mean, variance and distribution at a given n. `docs/internals.md` has an outline."""
