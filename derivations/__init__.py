"""The results of Coane and Iachello's paper, derived with symlind's public API. `make derive` runs this."""
