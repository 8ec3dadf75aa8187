"""The targets of the lowering, and what each calls the library functions."""

import builtins
import keyword
import re
from collections.abc import Mapping
from dataclasses import dataclass

from symbolic_bath.numeric.codegen.linking import Runtime, c_runtime, python_runtime

_ELEMENTARY = "exp log sqrt sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh".split()

# SymPy's name, then NumPy's, mpmath's and C's.
_COMMON = {
    **{name: (f"np.{re.sub('^a', 'arc', name)}", f"mpmath.{name}", name) for name in _ELEMENTARY},
    "Abs": ("np.abs", "abs", "fabs"),
    "re": ("np.real", "mpmath.re", "creal"),
    "im": ("np.imag", "mpmath.im", "cimag"),
    "arg": ("np.angle", "mpmath.arg", "carg"),
    "conjugate": ("np.conj", "mpmath.conj", "conj"),
    "floor": ("np.floor", "mpmath.floor", "floor"),
    "ceiling": ("np.ceil", "mpmath.ceil", "ceil"),
    "atan2": ("np.arctan2", "mpmath.atan2", "atan2"),
    "Min": ("np.minimum", "min", "fmin"),
    "Max": ("np.maximum", "max", "fmax"),
    "erf": ("special.erf", "mpmath.erf", "erf"),
    "erfc": ("special.erfc", "mpmath.erfc", "erfc"),
}
_SCIPY = {"besselj": "jv", "bessely": "yv", "ive": "ive", "kve": "kve", "erfi": "erfi"}
_MPMATH_NAMESAKES = "zeta polylog loggamma harmonic fibonacci expint gammainc airyai airybi"
_MPMATH_ONLY = {
    **{name: f"mpmath.{name}" for name in _MPMATH_NAMESAKES.split()},
    **{name: f"mpmath.{name.lower()}" for name in ("Ei", "Si", "Ci", "LambertW")},
    "polygamma": "mpmath.psi",
    "elliptic_k": "mpmath.ellipk",
    "elliptic_e": "mpmath.ellipe",
}

_C_WORDS = frozenset(
    """auto break case char const continue default do double else enum extern float for goto if
    inline int long register restrict return short signed sizeof static struct switch typedef union
    unsigned void volatile while asm bool true false typeof complex imaginary errno main linux unix
    math_errhandling float_t double_t I NAN INFINITY NULL result variables""".split()
)
_C_MACROS = re.compile(r"(?:FP_|M_|MATH_|HUGE_|DBL_|FLT_|LDBL_|DECIMAL_|CMPLX|SNAN)\w*[^_]")
_ARRAYS = ("numeric/runtime/base", "numeric/runtime/wide", "numeric/runtime/loops")
_NUMPY = (*_ARRAYS, "numeric/runtime/special")


@dataclass(frozen=True)
class Target:
    """A language and its libraries. `functions` maps SymPy's names to the start of a call."""

    title: str
    functions: Mapping[str, str]
    modules: tuple[str, ...] = ()

    @property
    def typed(self) -> bool:
        """Whether real and complex values must be told apart in the code, as in C."""
        return not self.modules

    @property
    def runtime(self) -> Runtime:
        return c_runtime() if self.typed else python_runtime(*self.modules)

    def provides(self, function: str) -> bool:
        return function in self.functions

    def is_reserved(self, name: str) -> bool:
        """Whether a variable of this name would break the generated code."""
        if name in self.runtime:
            return True
        if self.typed:
            library = any(
                f"{x}(" in self.functions.values() for x in (name, name.removeprefix("c"))
            )
            return library or name in _C_WORDS or name == "cabs" or bool(_C_MACROS.fullmatch(name))
        return keyword.iskeyword(name) or hasattr(builtins, name)


def _common(column: int) -> dict[str, str]:
    return {name: f"{row[column]}(" for name, row in _COMMON.items()}


_WITH_SCIPY = (
    _common(0) | {name: f"special.{own}(" for name, own in _SCIPY.items()} | {"Integral": ""}
)
_THROUGH_MPMATH = {name: f"through_mpmath({own}, " for name, own in _MPMATH_ONLY.items()}
_WITH_MPMATH = (
    _common(1)
    | {name: f"mpmath.{name}(" for name in ("besselj", "bessely", "besseli", "besselk", "erfi")}
    | {name: f"{own}(" for name, own in _MPMATH_ONLY.items()}
    | {"Integral": "", "hyper": ""}
)

BACKENDS = {
    "numpy": Target("NumPy", _WITH_SCIPY | _THROUGH_MPMATH | {"hyper": ""}, _NUMPY),
    "mpmath": Target("mpmath", _WITH_MPMATH, (*_NUMPY, "numeric/runtime/mpmath")),
    "jax": Target("JAX", _common(0), (*_ARRAYS, "numeric/runtime/jax")),
}
LANGUAGES = {
    "python": Target("a stand-alone Python module", _WITH_SCIPY, ("errors", *_NUMPY)),
    "c": Target("C99", _common(2)),
}
