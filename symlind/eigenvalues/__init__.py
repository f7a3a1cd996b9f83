"""From matrices to closed forms and numbers."""
