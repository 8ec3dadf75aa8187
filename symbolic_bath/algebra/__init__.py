"""Internal: operators, states, and the rules that they obey."""
