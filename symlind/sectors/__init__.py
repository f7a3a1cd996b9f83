"""The block structure of a Liouvillian: charges, sectors, blocks."""
