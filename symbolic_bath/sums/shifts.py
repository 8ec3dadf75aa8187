"""Sums whose terms cancel against their own shifts, whatever function they are made of."""

import sympy as sp

from symbolic_bath.sums.regions import expanded

_SHIFTS = (0, 1, -1, 2, -2, 3, -3, 4, -4)


def cancelled_shifts(body: sp.Expr, k: sp.Symbol, last: sp.Expr) -> sp.Expr | None:
    """Σ_{k=0}^{last} body for last >= 0, if `body` is Σ c_h f(k + h) with Σ c_h = 0."""
    families: dict[sp.Expr, dict[int, sp.Expr]] = {}
    for part in sp.Add.make_args(expanded(body)):
        weight, shape = part.as_independent(k, as_Add=False)
        known = ((f, h) for f in families for h in _SHIFTS if _same(f.xreplace({k: k + h}), shape))
        first, shift = next(known, (shape, 0))
        weights = families.setdefault(first, {})
        weights[shift] = weights.get(shift, sp.S.Zero) + weight
    if any(sp.expand(sp.Add(*weights.values())) != 0 for weights in families.values()):
        return None
    ends = sp.Add(
        *(
            weight * (first.xreplace({k: last + 1 + j}) - first.xreplace({k: sp.Integer(j)}))
            for first, weights in families.items()
            for shift, weight in weights.items()
            for j in range(min(weights), shift)
        )
    )
    return None if ends.has(sp.nan, sp.zoo) else ends


def _same(x: sp.Expr, y: sp.Expr) -> bool:
    return x.func == y.func and sp.expand_mul(x) == sp.expand_mul(y)
