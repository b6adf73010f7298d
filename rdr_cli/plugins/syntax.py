"""Hashes of source code, in which comments and layout do not count."""

import ast
import copy
import functools
import hashlib
from unicodedata import ucd_3_2_0

_QUOTES = ("'", '"', '"""', "'''")


def syntax_hash(tree: ast.AST) -> str:
    """The same under every Python. `ast.unparse` varies in f-strings, and in the characters that it knows."""
    return _portable_hash(_unparse(tree, reuse_quotes=False))


@functools.cache
def source_hash(source: str) -> str:
    """`syntax_hash` of a module's text, without the cost of a copy. Text that is no code counts whole."""
    try:
        return _portable_hash(ast.unparse(_FStrings(reuse_quotes=False).visit(ast.parse(source))))
    except (SyntaxError, ValueError, RecursionError):
        return text_hash(source)


def _portable_hash(text: str) -> str:
    return text_hash("".join(ascii(c)[1:-1] if ucd_3_2_0.category(c) == "Cn" else c for c in text))


def former_hashes(tree: ast.AST) -> frozenset[str]:
    """The other hashes that the first release, which left all that to Python, may have stored."""
    texts = [ast.unparse(tree), *(_unparse(tree, reuse) for reuse in (False, True))]
    return frozenset(map(text_hash, texts)) - {syntax_hash(tree)}


def text_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _unparse(tree: ast.AST, reuse_quotes: bool) -> str:
    """As Python 3.11 does it or, reusing an f-string's quotes inside it, as 3.12.1 and 3.13.0 do."""
    return ast.unparse(_FStrings(reuse_quotes).visit(copy.deepcopy(tree)))


class _FStrings(ast.NodeTransformer):
    """Replaces each f-string by a name that spells it."""

    def __init__(self, reuse_quotes: bool) -> None:
        self.reuse_quotes = reuse_quotes

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.Name:
        quotes, text = list(_QUOTES), ""
        for part in node.values:
            literal, piece = isinstance(part, ast.Constant), self._text(part)
            if literal:
                piece = "".join(c if c.isprintable() and c != "\\" else ascii(c)[1:-1] for c in piece)
            if piece and (literal or not self.reuse_quotes):
                free = [quote for quote in quotes if quote not in piece] or ["'''"]
                quotes = sorted(free, key=lambda quote: quote[0] == piece[-1])
            text += piece
        return ast.Name(f"f{quotes[0]}{text}{quotes[0]}")

    def _text(self, part: ast.expr) -> str:
        if isinstance(part, ast.JoinedStr):
            return "".join(map(self._text, part.values))
        if isinstance(part, ast.Constant):
            return str(part.value).replace("{", "{{").replace("}", "}}")
        assert isinstance(part, ast.FormattedValue)
        value = ast.unparse(self.visit(part.value))
        if isinstance(part.value, ast.IfExp | ast.Lambda):
            value = f"({value})"
        conversion = "" if part.conversion == -1 else f"!{chr(part.conversion)}"
        form = f":{self._text(part.format_spec)}" if part.format_spec else ""
        return "{" + " " * value.startswith("{") + value + conversion + form + "}"
