"""A `Program` as Python or C. The printers only spell: all decisions were made in the lowering."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from itertools import product

import sympy as sp

from symbolic_bath.numeric.codegen.names import Names
from symbolic_bath.numeric.codegen.program import Form, Node, Program, Routine
from symbolic_bath.numeric.codegen.targets import Target

_LONGEST_INLINE = 44
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_PRECEDENCE = {**dict.fromkeys(_COMPARISONS, 1), "+": 2, "*": 3, "/": 3, "negative": 3}
_ATOM = 4


class Printer(ABC):
    """Prints each routine as assignments of its shared or long parts, and then its results."""

    def __init__(self, target: Target, names: Names) -> None:
        self._target, self._names = target, names

    @abstractmethod
    def program(self, program: Program, name: str) -> str:
        """The code of the function `name` and of its routines."""

    @abstractmethod
    def _leaf(self, leaf: sp.Basic) -> str: ...

    @abstractmethod
    def _call(self, node: Node, operands: list[str]) -> str: ...

    @abstractmethod
    def _assignment(self, node: Node, name: str, text: str) -> str: ...

    def _body(self, routine: Routine) -> tuple[list[str], list[str]]:
        self._uses = uses(routine)
        self._lines: list[str] = []
        self._stored: dict[Node, str] = {}
        return self._lines, [self._text(result, 0) for result in routine.results]

    def _text(self, node: Node, least: int) -> str:
        """The code of `node` where an operator of precedence `least` needs no brackets."""
        if node.leaf is not None:
            text = self._leaf(node.leaf)
            return f"({text})" if text.startswith("-") and least > _PRECEDENCE["+"] else text
        if node not in self._stored:
            text = self._spelt(node)
            if self._uses[node] == 1 and len(text) <= _LONGEST_INLINE:
                return f"({text})" if _PRECEDENCE.get(node.operation, _ATOM) < least else text
            self._stored[node] = self._names.numbered("v")
            self._lines.append(self._assignment(node, self._stored[node], text))
        return self._stored[node]

    def _spelt(self, node: Node) -> str:
        operation, level = node.operation, _PRECEDENCE.get(node.operation)
        if level is None:
            return self._call(node, [self._text(operand, 0) for operand in node.operands])
        if operation == "negative":
            return f"-{self._text(node.operands[0], level)}"
        left, right = node.operands
        if operation == "+" and right.operation == "negative" and self._uses[right] == 1:
            operation, right = "-", right.operands[0]
        return f"{self._text(left, level)} {operation} {self._text(right, level + 1)}"


def uses(routine: Routine) -> Counter[Node]:
    """How often each node of a routine is used."""
    counts: Counter[Node] = Counter()
    pending = list(routine.results)
    while pending:
        node = pending.pop()
        counts[node] += 1
        if counts[node] == 1:
            pending += [*node.operands, *node.captured]
    return counts


def _variables(nodes: tuple[Node, ...]) -> list[str]:
    return [str(node.leaf) for node in nodes]


def _indented(lines: list[str]) -> str:
    return "\n".join(f"    {line}" for line in lines)


class PythonPrinter(Printer):
    """For NumPy and JAX."""

    def program(self, program: Program, name: str) -> str:
        parameters = _variables(program.main.parameters)
        call = ", ".join([program.main.name, str(program.shape), *parameters])
        public = f"def {name}({', '.join(parameters)}):\n    return evaluate_entries({call})"
        routines = [self._routine(program.main, "[{}]")]
        routines += [self._routine(routine, "{}") for routine in reversed(program.routines)]
        return "\n\n\n".join([public, *routines])

    def _routine(self, routine: Routine, returned: str) -> str:
        lines, results = self._body(routine)
        lines.append(f"return {returned.format(', '.join(results))}")
        return (
            f"def {routine.name}({', '.join(_variables(routine.parameters))}):\n{_indented(lines)}"
        )

    def _leaf(self, leaf: sp.Basic) -> str:
        if leaf.is_Symbol:
            return leaf.name
        if leaf is sp.I:
            return "1j"
        value = float(leaf)
        return (
            repr(value)
            if math.isfinite(value)
            else repr(value).replace("nan", "np.nan").replace("inf", "np.inf")
        )

    def _call(self, node: Node, operands: list[str]) -> str:
        if node.form is Form.TRUTH:
            return f"np.logical_{node.operation}({', '.join(operands)})"
        arguments = [
            *(routine.name for routine in node.routines),
            *operands,
            *_variables(node.captured),
        ]
        start = self._target.functions.get(node.operation, f"{node.operation}(")
        return f"{start}{', '.join(arguments)})"

    def _assignment(self, node: Node, name: str, text: str) -> str:
        return f"{name} = {text}"


class MpmathPrinter(PythonPrinter):
    """Constants are made at the precision of each call."""

    _CONSTANTS = {
        sp.pi: "pi",
        sp.E: "e",
        sp.EulerGamma: "euler",
        sp.Catalan: "catalan",
        sp.GoldenRatio: "phi",
        sp.I: "j",
        sp.oo: "inf",
        -sp.oo: "ninf",
        sp.nan: "nan",
    }

    def _leaf(self, leaf: sp.Basic) -> str:
        if leaf.is_Symbol:
            return leaf.name
        if leaf in self._CONSTANTS:
            return f"mpmath.{self._CONSTANTS[leaf]}"
        if leaf.is_Rational:
            # Python limits the digits of decimal literals only.
            p, q = (str(n) if abs(n) < 10**40 else hex(n) for n in (leaf.p, leaf.q))
            return f"mpmath.mpf({p})" if leaf.q == 1 else f"mpmath.fdiv({p}, {q})"
        is_double = leaf.is_Float and sp.Float(float(leaf)) == leaf
        return (
            f"mpmath.mpf('{float(leaf) if is_double else leaf if leaf.is_Float else leaf.n(1000)}')"
        )


class CPrinter(Printer):
    """The runtime's numbers are complex; those known to be real are made `double` again."""

    _CONNECTIVES = {"and": "({} && {})", "or": "({} || {})", "not": "!({})"}
    _OF_ANY_NUMBER = ("re", "im", "arg", "conjugate")

    def program(self, program: Program, name: str) -> str:
        self._integers: set[sp.Basic | None] = set()
        routines = [self._routine(routine) for routine in program.routines]
        return "\n\n".join([*routines, self._main(program, name)])

    def signature(self, program: Program, name: str) -> str:
        """The declaration of the function. An array is written to a last parameter, `result`."""
        parameters = [
            f"{'int' if _is_integer(node) else _c_type(node.real)} {node.leaf}"
            for node in program.main.parameters
        ]
        returned = _c_type(all(result.real for result in program.main.results))
        if program.shape:
            parameters.append(f"{returned} result{''.join(f'[{n}]' for n in program.shape)}")
        return f"{'void' if program.shape else returned} {name}({', '.join(parameters) or 'void'})"

    def _main(self, program: Program, name: str) -> str:
        main = program.main
        self._integers = {node.leaf for node in main.parameters if _is_integer(node)}
        lines, results = self._body(main)
        unused = [f"(void){node.leaf};" for node in main.parameters if not self._uses[node]]
        if program.shape:
            places = ("".join(f"[{i}]" for i in at) for at in product(*map(range, program.shape)))
            lines += [f"result{at} = {text};" for at, text in zip(places, results, strict=True)]
        else:
            lines.append(f"return {results[0]};")
        return f"{self.signature(program, name)} {{\n{_indented(unused + lines)}\n}}"

    def _routine(self, routine: Routine) -> str:
        lines, (result,) = self._body(routine)
        reads = [
            self._assignment(node, str(node.leaf), _real_part(f"variables[{i}]", node.real))
            for i, node in enumerate(routine.parameters)
            if self._uses[node]
        ]
        body = _indented([*(reads or ["(void)variables;"]), *lines, f"return {result};"])
        return f"static wide {routine.name}(const number *variables) {{\n{body}\n}}"

    def _leaf(self, leaf: sp.Basic) -> str:
        if leaf.is_Symbol:
            return f"(double){leaf.name}" if leaf in self._integers else leaf.name
        if leaf is sp.I:
            return "I"
        return repr(float(leaf)).replace("nan", "NAN").replace("inf", "INFINITY")

    def _call(self, node: Node, operands: list[str]) -> str:
        operation = node.operation
        if node.form is Form.TRUTH:
            return self._CONNECTIVES[operation].format(*operands)
        if node.routines:
            slots = ["0"] * (len(node.routines[0].parameters) - len(node.captured))
            slots += [self._text(variable, 0) for variable in node.captured]
            operands = [*(routine.name for routine in node.routines), *operands]
            operands.append(f"(number[]){{{', '.join(slots or ['0'])}}}")
        arguments = ", ".join(operands)
        if not self._target.provides(operation):
            return _real_part(f"{operation}({arguments})", node.real and node.form is Form.PLAIN)
        start = self._target.functions[operation]
        if operation in self._OF_ANY_NUMBER:
            return _real_part(f"{start}{arguments})", node.real and operation == "conjugate")
        if all(operand.real for operand in node.operands):
            return f"{start}{arguments})"
        if operation in ("erf", "erfc"):
            return f"{start}on_real_axis({arguments}))"
        return f"cabs({arguments})" if operation == "Abs" else f"c{start}{arguments})"

    def _assignment(self, node: Node, name: str, text: str) -> str:
        declared = _c_type(node.real) if node.form is Form.PLAIN else node.form.value
        return f"const {declared} {name} = {text};"


def _c_type(real: bool) -> str:
    return "double" if real else "double complex"


def _real_part(text: str, real: bool) -> str:
    return f"creal({text})" if real else text


def _is_integer(variable: Node) -> bool:
    return variable.leaf is not None and bool(variable.leaf.is_integer)
