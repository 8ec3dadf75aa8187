"""The bundled derivation scripts, which ``symbolic-bath derive`` runs by name."""

# name: (the script's file, what it derives)
SCRIPTS: dict[str, tuple[str, str]] = {
    "A": ("appendix_a", "the reduced density matrix of bosons from Heisenberg operators"),
    "B": ("appendix_b", "an oscillator and its thermal copy: the binomial double series"),
    "C": ("appendix_c", "the Lindblad equation of the oscillator"),
    "D": ("appendix_d", "the reduced density matrix of spins from Heisenberg operators"),
    "E": ("appendix_e", "a qubit and its thermal copy: the Lindblad equation"),
    "errata": ("errata", "the nine slips of the printed paper, refuted and corrected"),
    "oscillator": ("oscillator", "the double series resummed into a kernel for every temperature"),
    "states": (
        "states",
        "closed forms from Fock, coherent, cat and thermal states, and the moments",
    ),
    "coupling": ("coupling", "any coupling: the time-local equation, and the coupling for a rate"),
    "heat": ("heat", "two baths: the steady state and the heat currents"),
    "gain": ("gain", "a pair-creating coupling: the Lindblad equation of an amplifier"),
    "squeezed": ("squeezed", "a squeezed bath, and a driven oscillator"),
    "hopping": ("hopping", "a dimer and a trimer of bosons, in their normal modes"),
    "fermions": ("fermions", "real fermions: the formula with signs, one level and a dimer"),
    "interacting": ("interacting", "counterexamples for a Kerr oscillator and two coupled spins"),
}
APPENDICES = ("A", "B", "C", "D", "E")

# name for `symbolic-bath export`: the derivation that offers it
EXPORTS: dict[str, str] = {
    "mu": "C",
    "nu": "C",
    "Gamma": "C",
    "coupling": "C",
    "qubit": "E",
    "oscillator": "oscillator",
    "fock": "states",
    "coherent": "states",
    "cat": "states",
    "thermal": "states",
    "fock_moments": "states",
    "coherent_moments": "states",
    "thermal_moments": "states",
}
