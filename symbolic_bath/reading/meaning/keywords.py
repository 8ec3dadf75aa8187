"""What can be declared, and the conventions that can be chosen. It needs no SymPy."""

MODE_KINDS = {
    "boson": "annihilation operators of bosons",
    "fermion": "annihilation operators of fermions",
    "spin": "spins 1/2, with Pauli components x, y, z, + and -",
}
OPERATOR_KINDS = {
    "operator": "arbitrary operators",
    "hermitian": "arbitrary Hermitian operators",
    "unitary": "arbitrary unitary operators",
    "density": "arbitrary density operators",
}
KINDS = {
    **MODE_KINDS,
    **OPERATOR_KINDS,
    "occupation": "number operators of the formula's modes",
    "function": "arbitrary functions",
}
DOMAINS = {
    "real": "real numbers",
    "complex": "complex numbers",
    "positive": "real numbers above 0",
    "nonnegative": "real numbers of at least 0",
    "integer": "integers",
    "natural": "integers of at least 0",
    "even": "even integers of at least 0",
    "odd": "odd integers of at least 1",
}
LABELS = {
    "fock": "labels of Fock states",
    "coherent": "amplitudes of coherent states",
    "vector": "labels of arbitrary state vectors",
}
ROLES = KINDS | DOMAINS | LABELS

# Each convention's choices, with the reading that they stand for. The first is the default.
CONVENTIONS = {
    "ladder": {
        "half": "a spin's + and - are (x ± i y)/2",
        "full": "a spin's + and - are x ± i y",
        "root": "a spin's + and - are (x ± i y)/√2",
    },
    "components": {
        "pauli": "a spin's x, y and z are Pauli operators",
        "half": "a spin's x, y and z are half the Pauli operators",
    },
    "subscript": {
        "axis": "a spin's lone subscript is an axis",
        "site": "a spin with a lone subscript is the lowering operator of that site",
    },
    "superscript": {
        "power": "a superscript on a spin's component is a power",
        "site": "a superscript on a spin's component is a site",
    },
    "qubit": {
        "excited": "a spin's state 1 has z = +1",
        "computational": "a spin's state 0 has z = +1",
    },
    "vectors": {
        "any": "a named state has any norm",
        "normalised": "a named state has norm 1",
    },
    "i": {"unit": "i outside indices is the imaginary unit", "index": "i is an index"},
    "bar": {
        "greek": "a bar conjugates a Greek letter, z or w, and is part of any other name",
        "conjugate": "a bar conjugates",
        "name": "a bar is part of a name",
    },
    "slash": {
        "product": "a slash divides by the product of numbers after it",
        "factor": "a slash divides by the next factor",
    },
    "fraction": {
        "right": "a fraction of operators divides from the right",
        "left": "a fraction of operators divides from the left",
    },
    "argument": {
        "letters": "an argument without brackets is the run of letters after the function",
        "factor": "a function takes just the next factor",
        "term": "a function takes all that it can of its term",
    },
    "reach": {
        "term": "d/dt, D[L] or a product sign acts on the rest of its term",
        "factor": "d/dt, D[L] or a product sign acts on the next factor",
    },
    "hc": {
        "all": "h.c. conjugates all the terms before it",
        "unpaired": "h.c. conjugates the terms before it that are not Hermitian",
        "last": "h.c. conjugates the term before it",
    },
    "repeated": {
        "epsilon": "a repeated index is summed from 1 to 3 if it stands on ε",
        "all": "every repeated axis is summed from 1 to 3",
        "none": "a repeated index is not summed",
    },
    "roots": {
        "any": "what stands under a root or a logarithm may be negative",
        "real": "what stands under a root or a logarithm is not negative",
    },
}
