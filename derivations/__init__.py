"""The bundled derivation scripts, which ``symbolic-bath derive`` runs by name."""

# name: (the script's file, what it derives)
SCRIPTS: dict[str, tuple[str, str]] = {}
APPENDICES = ("A", "B", "C", "D", "E")

# name for `symbolic-bath export`: the derivation that offers it
EXPORTS: dict[str, str] = {}
