"""Turns Python 2's syntax into Python 3's, and keeps each line where it is."""

from __future__ import annotations

import re

# The name by which a rewritten script reaches the module `runtime`.
RUNTIME = "_python2_"

TOKEN = re.compile(
    r"""(?P<space>(?:[ \t\f]|\\\n|\#[^\n]*)+)
      | (?P<prefix>[uUbBfF]?[rR]?)
        (?P<text>'''(?:\\.|[^\\])*?''' | \"\"\"(?:\\.|[^\\])*?\"\"\"
                | '(?:\\.|[^\\'\n])*' | "(?:\\.|[^\\"\n])*")
      | (?:\d+\.\d*|\.\d+|\d+(?=[eE][-+]\d))(?:[eE][-+]?\d+)? | \w+ | <> | >> | .""",
    re.VERBOSE | re.DOTALL,
)
ESCAPE = re.compile(r"\\(?:u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|.)", re.DOTALL)


class Token:
    def __init__(self, space: str, text: str, depth: int) -> None:
        self.space, self.text, self.depth = space, text, depth


def modernise(source: str) -> str:
    tokens: list[Token] = []
    space, depth, is_in_backticks, start = "", 0, False, 0
    for match in TOKEN.finditer(source + "\n"):
        if match["space"]:
            space = match[0]
            continue
        text = literal(match["prefix"].lower(), match["text"]) if match["text"] else word(match[0])
        if text == "`":
            is_in_backticks = not is_in_backticks
            text = " repr((" if is_in_backticks else "))"
        if tokens and tokens[-1].text == "\n":
            space = space.expandtabs(8)
        depth -= text in (")", "]", "}", "))")
        tokens.append(Token(space, text, depth))
        if depth == 0 and text in ("\n", ";", ":"):
            statement(tokens[start:-1])
            start = len(tokens)
        depth += text in ("(", "[", "{", " repr((")
        space = ""
    name_unpacked_parameters(tokens)
    return "".join(token.space + token.text for token in tokens)


def word(text: str) -> str:
    if re.fullmatch(r"(\d+|0[xX][0-9a-fA-F]+)[lL]", text):
        text = text[:-1]
    if re.fullmatch(r"0[0-7]+", text):
        return "0o" + text
    return {"<>": "!=", "async": "async_", "await": "await_", "nonlocal": "nonlocal_"}.get(text, text)


def literal(prefix: str, text: str) -> str:
    """Only a `u` literal knows `\\u`, even if it is raw. Bytes are text."""
    if prefix == "ur":
        return ESCAPE.sub(lambda escape: escape[0] if len(escape[0]) > 2 else raw(escape[0]), text)
    if prefix in ("", "b"):
        return ESCAPE.sub(lambda escape: "\\" + escape[0] if escape[0][1] in "uUN" else escape[0], text)
    return prefix.replace("b", "") + text


def raw(escape: str) -> str:
    return "\\\\" + {"\\": "\\\\", "'": "\\'", '"': '\\"', "\n": "\\n\\\n"}.get(escape[1], escape[1])


def statement(tokens: list[Token]) -> None:
    if not tokens:
        return
    first, rest = tokens[0], tokens[1:]
    commas = [token for token in rest if token.text == "," and token.depth == 0]
    if first.text == "except" and commas:
        commas[0].text = " as "
    elif first.text == "raise" and commas:
        commas[0].text = "("
        tokens[-1].text += ")"
    elif first.text == "print" and [token.text for token in rest if token.depth == 0] != ["(", ")"]:
        first.text = "print("
        if rest and rest[0].text == ">>":
            first.text, rest[0].text = RUNTIME + ".print_to(", ""
        tokens[-1].text += ")"


def name_unpacked_parameters(tokens: list[Token]) -> None:
    """`lambda (a, b):` gets a last parameter that marks it, for `tree` to find."""
    for at, token in enumerate(tokens[:-1]):
        if token.text == "lambda" and tokens[at + 1].text == "(":
            end = next((later for later in tokens[at + 2 :] if later.depth == token.depth), None)
            if end and tokens[tokens.index(end) + 1].text == ":":
                tokens[at + 1].text, end.text = " ", f", *{RUNTIME}"
