"""Internal: verdicts, provers, the counterexample search, and derivations."""
