"""Text to operators: typography, the lexer, the grammar, names and ambiguities."""
