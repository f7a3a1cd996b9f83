"""The ways to make a question finite, and the choice among them."""
