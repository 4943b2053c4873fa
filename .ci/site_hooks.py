"""MkDocs hooks: the API reference from the public names, equations as MathML, and links that leave docs/."""

import html
import inspect
import re
from importlib import import_module
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File, InclusionLevel

ROOT = Path(__file__).parents[1]
NAMES = re.compile(r"<!-- public names of ([\w.]+) -->")
OUTSIDE = re.compile(r"\[([^\]]+)\]\(\.\./([^)#]+)(#[^)]*)?\)")
EQUATION = re.compile(r'<(span|div) class="arithmatex">\s*\\[(\[](.*?)\\[)\]]\s*</\1>', re.DOTALL)
# The docstring parser takes the first of a parameter's choices for its default, which it need not be.
GUESSED_DEFAULT = re.compile(r", default:\s*<code>&#34;[^<]*</code>\s*")
INTERNAL = "parts|check_as|stated|stated_fields|states_in|centre|model_.*"


def _is_page(target):
    return target.endswith(".md") and target != "README.md"


def on_files(files, config):
    """A Markdown file elsewhere in the project becomes a page of the site when a page links to it."""
    texts = [page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md")]
    for target in {link[2] for text in texts for link in OUTSIDE.finditer(text) if _is_page(link[2])}:
        content = (ROOT / target).read_text("utf-8")
        files.append(File.generated(config, target, content=content, inclusion=InclusionLevel.NOT_IN_NAV))
    return files


def on_page_markdown(markdown, **_):
    markdown = OUTSIDE.sub(lambda link: f"[{link[1]}]({link[2]})" if _is_page(link[2]) else link[1], markdown)
    return NAMES.sub(lambda found: _reference(import_module(found[1])), markdown)


def _reference(package):
    entries = []
    for name in sorted(package.__all__, key=str.lower):
        thing = getattr(package, name)
        label = f"{package.__name__.replace('damrisk_nb', 'dr')}.{name}"
        options = [f"heading: {label}", f"toc_label: {name}", "heading_level: 3"]
        if inspect.isclass(thing):
            options.append(f'filters: ["!^_", "!^({INTERNAL})$"]')
        entries.append(f"::: {thing.__module__}.{thing.__name__}\n    options:\n      " + "\n      ".join(options))
    return "\n\n".join(entries)


def on_page_content(content, **_):
    """Browsers draw MathML themselves, so the equations need no script."""

    def as_mathml(found):
        mathml = convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")
        if unknown := re.search(r">(\\[A-Za-z]+)<", mathml):
            raise ValueError(f"{unknown[1]} cannot be drawn, in the equation {found[2]}")
        return mathml

    return EQUATION.sub(as_mathml, GUESSED_DEFAULT.sub("", content))
