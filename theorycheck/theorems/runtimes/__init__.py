"""Proofs about a runtime for all n: facts about one step, a theorem from `rules`, and a comparison with the claim."""
