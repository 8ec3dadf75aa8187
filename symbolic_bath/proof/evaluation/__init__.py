"""The evaluator behind "refuted". It shares the node classes with the provers, and no rule.

Numbers are exact rationals or balls that carry their error, and operators act on sparse vectors
of Fock states. Whatever cannot be evaluated with a known error raises `NoValue`.
"""
