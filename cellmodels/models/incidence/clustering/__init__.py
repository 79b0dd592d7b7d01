"""Machine cells from the memberships of an allocation."""
