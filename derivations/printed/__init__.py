"""The formulas as the paper prints them. They are typed in here as expectations, and nothing is derived from them."""
