"""The bundled derivation scripts, which ``symbolic-bath derive`` runs by name."""
