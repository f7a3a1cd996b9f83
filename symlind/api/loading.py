"""A Model from a file, or from the bundled models."""

import os

from symlind.api.model import Model, announced
from symlind.model.model_files import read_model


def load(source: str | os.PathLike[str]) -> Model:
    """Read a model file, or the bundled model of that name.

    >>> from symlind import load
    >>> load("jaynes_cummings").hamiltonian
    ω_c a† a + ω_q σ_z/2 + g a σ₊ + g a† σ₋
    """
    return Model._of(announced(read_model(source)))
