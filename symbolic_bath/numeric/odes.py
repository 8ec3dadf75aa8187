"""Moment equations as the function that SciPy's `solve_ivp` takes."""

from collections.abc import Callable, Mapping

import numpy as np
import sympy as sp
from scipy import sparse

from symbolic_bath.baths.moments.equations import MomentEquations
from symbolic_bath.errors import InputError
from symbolic_bath.numeric.parameters import Parameters, number


def right_hand_side(
    equations: MomentEquations,
    values: Mapping[sp.Expr, object] | None = None,
    *,
    time: sp.Symbol | None = None,
) -> Callable[[float, np.ndarray], np.ndarray]:
    """The function f(t, y) = dy/dt, for the means y of `equations.operators`.

    `values` gives the parameters, and `time` names the symbol on which coefficients may depend.
    Start `solve_ivp` from a complex y, unless all the operators are Hermitian.

    >>> from symbolic_bath import Lindbladian, spin
    >>> S, gamma = spin("S"), sp.Symbol("gamma", positive=True)
    >>> equations = Lindbladian(0, [(gamma, S.minus)]).moment_equations([S.z])
    >>> right_hand_side(equations, {gamma: 0.5})(0.0, [1.0])
    array([-1.])
    """
    if not isinstance(equations, MomentEquations):
        raise InputError(f"expected what Lindbladian.moment_equations gives, not {equations!r:.60}")
    parameters = Parameters(values, time)
    whole = equations.matrix.row_join(equations.constant)
    entries = {place: parameters.put_into(entry) for place, entry in whole.todok().items()}
    varying = {place: entry for place, entry in entries.items() if parameters.varies(entry)}
    fixed = sparse.dok_array(whole.shape, dtype=complex)
    for place in entries.keys() - varying.keys():
        fixed[place] = number(entries[place])
    function = parameters.function(list(varying.values())) if varying else None
    return _Linear(fixed.tocsr(), list(varying), function)


class _Linear:
    """y ↦ M(t)·(y, 1), where M is `fixed` but for the entries that `varying` gives at `places`."""

    def __init__(
        self, fixed: sparse.csr_array, places: list[tuple[int, int]], varying: Callable | None
    ) -> None:
        self._fixed, self._varying = fixed, varying
        self._rows, self._columns = np.array(places, int).reshape(-1, 2).T

    def __call__(self, t: float, y: np.ndarray) -> np.ndarray:
        size = self._fixed.shape[0]
        if np.shape(y) != (size,):
            raise InputError(f"y must list {size} means, but has shape {np.shape(y)}")
        extended = np.append(y, 1)
        slope = self._fixed @ extended
        if self._varying is not None:
            np.add.at(slope, self._rows, self._varying(t) * extended[self._columns])
        if np.iscomplexobj(y):
            return slope
        # With a real y, solve_ivp would drop the imaginary parts.
        if abs(slope.imag).max() > 1e-12 * max(abs(slope).max(), abs(extended).max()):
            raise InputError("these means are complex: give the initial values as a complex array")
        return slope.real
