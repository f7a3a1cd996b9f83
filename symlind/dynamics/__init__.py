"""What is measured: time evolution, steady states and spectra, all from one kind of linear system."""
