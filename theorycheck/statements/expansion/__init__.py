"""Asymptotic expansions in any number of variables, with known errors.

A bound holds uniformly exactly if it holds along every sequence of points. Every sequence has a subsequence along
which each quantity of interest tends to 0, to a limit or to infinity. So it is enough to examine finitely many
*regimes*, such as "k stays fixed", "k and n/k both grow" and "k/n has a positive limit". They are found on demand: an
expansion that needs to know something which its regime leaves open raises `Split`, and starts again in each part.
"""
