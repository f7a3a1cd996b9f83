"""Effective models: the Schrieffer-Wolff transformation, and the elimination of what decays fast."""
