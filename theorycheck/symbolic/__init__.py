"""The symbolic route: leading constants from Theorem 3's ½ΣAᵢ, each cross-checked numerically before it is shown."""
