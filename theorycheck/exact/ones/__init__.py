"""Exact runtimes on the problems whose fitness depends only on the number of ones, from one Markov chain on 0..n."""
