"""A MkDocs hook that turns formulas into MathML, which browsers draw with no script or network."""

import html
import re

from latex2mathml.converter import convert
from mkdocs.exceptions import PluginError

FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_page_content(content: str, **_: object) -> str:
    return FORMULA.sub(_as_mathml, content)


def _as_mathml(found: re.Match[str]) -> str:
    latex = html.unescape(found[2])
    mathml = convert(latex, display="block" if found[1] == "div" else "inline")
    if "\\" in mathml:  # the converter prints a command that it does not know
        raise PluginError(f"This formula has an unknown command: {latex}")
    return mathml
