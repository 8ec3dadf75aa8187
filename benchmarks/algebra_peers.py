"""The libraries that `algebra.py` compares, behind one interface.

`prepare` gives a library an expression in its own operators and `restore` takes its result back;
neither is timed. `load` and `order` are timed.
"""

import operator
from functools import reduce

import openfermion
import pybolano
import sympy as sp
from pymablock.number_ordered_form import NumberOrderedForm
from sympy.physics.quantum import pauli
from sympy.physics.quantum.boson import BosonOp
from sympy.physics.quantum.fermion import FermionOp
from sympy.physics.quantum.operatorordering import normal_ordered_form

from symbolic_bath import NormalForm
from symbolic_bath.algebra.modes import BOSON, FERMION, SPIN
from symbolic_bath.algebra.operators import Ladder, Lower, Pauli, Raise


class Ours:
    name = "NormalForm"
    exact = True
    # A library that orders every product by itself has nothing to gain from stepwise ordering.
    eager = True

    def __init__(self, modes, values):
        self.modes, self.values = modes, values

    def applies(self):
        return True

    def prepare(self, expr):
        return expr

    def load(self, prepared):
        return NormalForm(prepared)

    def order(self, value):
        return value

    def restore(self, result):
        return result.as_expr()


class SymPy(Ours):
    name = "SymPy"
    eager = False

    def atom(self, node):
        if isinstance(node, Pauli):
            return (pauli.SigmaX, pauli.SigmaY, pauli.SigmaZ)[node.axis - 1](node.mode.name)
        if node.mode.species == SPIN:
            return (pauli.SigmaMinus if isinstance(node, Lower) else pauli.SigmaPlus)(
                node.mode.name
            )
        name = node.mode.name + "".join(map(str, node.mode.index))
        return (BosonOp if node.mode.species == BOSON else FermionOp)(name, isinstance(node, Lower))

    def prepare(self, expr):
        return expr.xreplace({node: self.atom(node) for node in expr.atoms(Ladder, Pauli)})

    def load(self, prepared):
        return prepared

    def order(self, value):
        ordered = normal_ordered_form(value.expand(), independent=True, recursive_limit=1000)
        has_spins = any(mode.species == SPIN for mode in self.modes)
        return pauli.qsimplify_pauli(ordered).expand() if has_spins else ordered

    def restore(self, result):
        return result


class Pymablock(SymPy):
    name = "Pymablock"
    eager = True

    def load(self, prepared):
        return NumberOrderedForm.from_expr(prepared)

    def order(self, value):
        return value

    def restore(self, result):
        return result.as_expr().doit()


class PyBoLaNO(SymPy):
    name = "pyBoLaNO"

    def applies(self):
        pybolano.mp_config["enable"] = False
        return all(mode.species == BOSON for mode in self.modes)

    def atom(self, node):
        return pybolano.ops(self.modes.index(node.mode))[isinstance(node, Raise)]

    def order(self, value):
        return pybolano.normal_ordering(value.expand())

    def restore(self, result):
        nodes = [kind(mode) for mode in self.modes for kind in (Lower, Raise)]
        return result.xreplace({self.atom(node): node for node in nodes})


class OpenFermion(Ours):
    name = "OpenFermion"
    eager = False

    def applies(self):
        return {mode.species for mode in self.modes} in ({BOSON}, {FERMION})

    def number(self, scalar):
        return int(scalar) if scalar.is_Integer else scalar

    def prepare(self, expr):
        bosonic = self.modes[0].species == BOSON
        kind = openfermion.BosonOperator if bosonic else openfermion.FermionOperator
        if expr.is_commutative:
            return kind((), self.number(expr))
        if isinstance(expr, Ladder):
            return kind(
                ((self.modes.index(expr.mode), int(isinstance(expr, Raise))),),
                self.number(sp.S.One),
            )
        parts = [expr.base] * int(expr.exp) if expr.is_Pow else expr.args
        return reduce(operator.add if expr.is_Add else operator.mul, map(self.prepare, parts))

    def load(self, prepared):
        return prepared

    def order(self, value):
        return openfermion.normal_ordered(value)

    def restore(self, result):
        def word(actions):
            return sp.Mul(*((Raise if up else Lower)(self.modes[i]) for i, up in actions))

        return sp.Add(*(value * word(actions) for actions, value in result.terms.items()))


class OpenFermionFloats(OpenFermion):
    name = "OpenFermion, floats"
    exact = False

    def number(self, scalar):
        return float(scalar.xreplace(self.values))


PEERS = (SymPy, PyBoLaNO, Pymablock, OpenFermion, OpenFermionFloats)
