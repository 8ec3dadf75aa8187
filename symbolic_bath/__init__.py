"""Machine-checked derivations for open quantum systems.

The names in `__all__` and `symbolic_bath.numeric` are the public interface; every other module
is internal. Each name is imported on first use, so that `symbolic-bath --help` needs no SymPy.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from symbolic_bath import numeric as numeric
    from symbolic_bath.algebra.building import anticommutator as anticommutator
    from symbolic_bath.algebra.building import coherent as coherent
    from symbolic_bath.algebra.building import commutator as commutator
    from symbolic_bath.algebra.building import dagger as dagger
    from symbolic_bath.algebra.building import dissipator as dissipator
    from symbolic_bath.algebra.building import element as element
    from symbolic_bath.algebra.building import evolved as evolved
    from symbolic_bath.algebra.building import exp as exp
    from symbolic_bath.algebra.building import ket as ket
    from symbolic_bath.algebra.building import propagator as propagator
    from symbolic_bath.algebra.building import thermal as thermal
    from symbolic_bath.algebra.building import trace as trace
    from symbolic_bath.algebra.dynamics.bogoliubov import Bogoliubov as Bogoliubov
    from symbolic_bath.algebra.dynamics.heisenberg import heisenberg as heisenberg
    from symbolic_bath.algebra.fock.binomial import binomial_expansion as binomial_expansion
    from symbolic_bath.algebra.operators import boson as boson
    from symbolic_bath.algebra.operators import fermion as fermion
    from symbolic_bath.algebra.operators import operator as operator
    from symbolic_bath.algebra.operators import spin as spin
    from symbolic_bath.algebra.polynomials.normal_form import NormalForm as NormalForm
    from symbolic_bath.algebra.polynomials.ordering import normal_order as normal_order
    from symbolic_bath.baths.bath import Bath as Bath
    from symbolic_bath.baths.lindbladian import Lindbladian as Lindbladian
    from symbolic_bath.baths.model import Model as Model
    from symbolic_bath.errors import InputError as InputError
    from symbolic_bath.errors import LimitError as LimitError
    from symbolic_bath.errors import SymbolicBathError as SymbolicBathError
    from symbolic_bath.errors import UnsupportedError as UnsupportedError
    from symbolic_bath.numeric.codegen.functions import lambdify as lambdify
    from symbolic_bath.printing.latex import latex as latex
    from symbolic_bath.proof.deriving.derivation import Derivation as Derivation
    from symbolic_bath.proof.deriving.steps import Step as Step
    from symbolic_bath.proof.deriving.steps import StepError as StepError
    from symbolic_bath.proof.provers.fock_values import evaluate as evaluate
    from symbolic_bath.proof.verdict import Verdict as Verdict
    from symbolic_bath.reading.formulas import parse_latex as parse_latex
    from symbolic_bath.reading.verify import verify as verify
    from symbolic_bath.sums.closed_form import closed_form as closed_form
    from symbolic_bath.sums.closed_form import explain_closed_form as explain_closed_form
    from symbolic_bath.sums.telescoping import certificate as certificate

_HOMES = {
    "Bath": "baths.bath",
    "Bogoliubov": "algebra.dynamics.bogoliubov",
    "Derivation": "proof.deriving.derivation",
    "InputError": "errors",
    "LimitError": "errors",
    "Lindbladian": "baths.lindbladian",
    "Model": "baths.model",
    "NormalForm": "algebra.polynomials.normal_form",
    "Step": "proof.deriving.steps",
    "StepError": "proof.deriving.steps",
    "SymbolicBathError": "errors",
    "UnsupportedError": "errors",
    "Verdict": "proof.verdict",
    "anticommutator": "algebra.building",
    "binomial_expansion": "algebra.fock.binomial",
    "boson": "algebra.operators",
    "certificate": "sums.telescoping",
    "closed_form": "sums.closed_form",
    "coherent": "algebra.building",
    "commutator": "algebra.building",
    "dagger": "algebra.building",
    "dissipator": "algebra.building",
    "element": "algebra.building",
    "evaluate": "proof.provers.fock_values",
    "evolved": "algebra.building",
    "exp": "algebra.building",
    "explain_closed_form": "sums.closed_form",
    "fermion": "algebra.operators",
    "heisenberg": "algebra.dynamics.heisenberg",
    "ket": "algebra.building",
    "lambdify": "numeric.codegen.functions",
    "latex": "printing.latex",
    "normal_order": "algebra.polynomials.ordering",
    "operator": "algebra.operators",
    "parse_latex": "reading.formulas",
    "propagator": "algebra.building",
    "spin": "algebra.operators",
    "thermal": "algebra.building",
    "trace": "algebra.building",
    "verify": "reading.verify",
}
__all__ = [*_HOMES, "numeric"]


def __getattr__(name: str) -> object:
    if name == "numeric":
        return importlib.import_module(f"{__name__}.numeric")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
