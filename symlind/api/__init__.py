"""The public classes: thin faces of the layers below."""
