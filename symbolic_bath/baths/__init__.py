"""Internal: system and bath models, and Lindblad generators."""
