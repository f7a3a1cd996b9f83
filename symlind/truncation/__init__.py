"""Numbers for any model, from QuTiP, with a cutoff on the Fock states of each boson."""
