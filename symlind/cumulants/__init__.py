"""Mean field and the cumulant expansion: nonlinear equations for the low moments, and what follows from them."""
