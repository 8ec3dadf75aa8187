"""The provers for operator claims, and the search through them."""
