"""Exact arguments. Every method is sound and may give up; none of them refutes."""
