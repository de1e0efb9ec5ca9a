"""The high-precision route: the sum over w stages in Theorems 8 and 15 and Corollary 17.

With c = τ/n, y = 1 - j/w and q_m = m·y^(m-1), the bound on E[T]/n² is the sum over the stages j of

    (k·c + Σ_m e^(c·q_m)·M_m) / (2w·(Σ_m e^(c·q_m) - k))        M_m = min(c, 1/q_m)
"""
