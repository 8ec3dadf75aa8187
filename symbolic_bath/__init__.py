"""Machine-checked derivations for open quantum systems."""
