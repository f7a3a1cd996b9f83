"""The grammar of operators, dissipators and coefficients."""

from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from symlind.parsing.excerpts import Excerpt
from symlind.parsing.tokens import Token

if TYPE_CHECKING:
    import lark

# Where a power could end or go on, LALR goes on: 2^3^2 is 2^(3^2).
_GRAMMAR = """
?sum: term | SIGN+ term -> terms | SIGN* term (SIGN+ term)+ -> terms
?term: product | HC
?product: factor ((TIMES | OVER) SIGN* factor | factor)*
?factor: primary
       | factor DAGGER -> adjoint
       | factor STAR -> conjugate
       | factor RAISED -> power
       | factor _POWER exponent -> power
?exponent: primary
         | SIGN exponent -> signed
         | primary RAISED -> power
         | primary _POWER exponent -> power
?primary: NUMBER | CONSTANT | EULER | PARAMETER | OPERATOR | VECTOR | STATE | VALUE | group
        | FUNCTION primary -> function
        | ROOT primary -> root
        | FRACTION group group -> fraction
        | DISSIPATOR OPEN sum (COMMA sum)? _CLOSE -> dissipator
group: OPEN sum (COMMA sum)? _CLOSE

%declare NUMBER CONSTANT EULER PARAMETER OPERATOR VECTOR STATE VALUE FUNCTION ROOT FRACTION DISSIPATOR HC
%declare SIGN TIMES OVER DAGGER STAR RAISED _POWER OPEN _CLOSE COMMA
"""
_DROPPED = {"POWER": "_POWER", "CLOSE": "_CLOSE"}
_MISPLACED = {
    "HC": "h.c. is a term by itself; write (… + h.c.).",
    "COMMA": "a comma belongs only in D[A, B], [A, B], {A, B}, or a list […] that is the whole dissipator. "
    "A sum takes +; a decimal takes a point.",
    "CLOSE": "a term is missing before this bracket.",
}


class Step(NamedTuple):
    """Apply `rule` to the last `arity` results."""

    rule: str
    arity: int


@cache
def _parser() -> "lark.Lark":
    import lark

    class Fed(lark.lexer.Lexer):
        """Stands in for a lexer, since tokens are fed to the parser one by one."""

        def __init__(self, configuration: object) -> None:
            self.configuration = configuration

        def lex(self, *state: Any) -> Any:
            return iter(())

    return lark.Lark(_GRAMMAR, start="sum", parser="lalr", lexer=Fed)


def postfix(tokens: list[Token], excerpt: Excerpt) -> list[Token | Step]:
    """Return the syntax tree with children before parents, an order that needs no recursion to evaluate."""
    import lark

    parser: Any = _parser().parse_interactive("")
    for index, token in enumerate(tokens):
        try:
            parser.feed_token(lark.Token(_DROPPED.get(token.kind, token.kind), "", index))
        except lark.UnexpectedToken:
            after_hc = index and tokens[index - 1].kind == "HC"
            message = _MISPLACED.get("HC" if after_hc else token.kind)
            default = "a name, a number or a bracket is missing before this."
            raise excerpt.refusal(token.position, message or default) from None
    try:
        pending = [parser.feed_eof()]
    except lark.UnexpectedToken:
        problem = "ends too early; complete the last term" if tokens else "is empty; write 0 for nothing"
        raise excerpt.refusal(len(excerpt.text.rstrip()), f"the expression {problem}.") from None
    order: list[Token | Step] = []
    while pending:
        node = pending.pop()
        if isinstance(node, lark.Tree):
            order.append(Step(str(node.data), len(node.children)))
            pending += node.children
        else:
            order.append(tokens[node.start_pos])
    return order[::-1]
