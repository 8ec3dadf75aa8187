"""From syntax trees to expressions, under declarations and guesses."""
