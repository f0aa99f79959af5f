"""Help for people, generated from the catalogue."""

import textwrap

from xlfuncs.cells.udf import Function
from xlfuncs.functions import CATALOGUE, TOPICS


def plain_help(function: Function) -> str:
    about = function.help
    arguments = (
        textwrap.fill(f"{name}: {text}", 96, subsequent_indent="    ")
        for name, text in about.arguments.items()
    )
    sections = {"Formula": about.formula, "Arguments": "\n".join(arguments)}
    sections["Example"] = _examples(function)
    indented = (f"{title}:\n{textwrap.indent(text, '    ')}" for title, text in sections.items())
    return "\n\n".join(filter(None, [function.usage, about.summary, about.details, *indented]))


def reference_page() -> str:
    """docs/functions.md"""
    blocks = [
        "# Functions",
        "Each works in a cell and as `xlfuncs.NAME` in Python. Arguments in brackets are optional. "
        "[Conventions](conventions.md) has the rules that they share.",
        "<!-- Generated from the docstrings: xlfuncs functions --markdown > docs/functions.md -->",
        "\n".join(
            ["| Function | What it gives |", "| --- | --- |"]
            + [f"| [`{name}`](#{name}) | {f.help.summary} |" for name, f in CATALOGUE.items()]
        ),
    ]
    for topic, title in TOPICS.items():
        blocks.append(f"## {title}")
        for function in CATALOGUE.values():
            if function.topic == topic:
                blocks += _entry(function)
    return "\n\n".join(filter(None, blocks)) + "\n"


def _entry(function: Function) -> list[str]:
    about = function.help
    rows = [f"| `{name}` | {text} |" for name, text in about.arguments.items()]
    return [
        f"### {function.name}",
        f"`{function.usage}`",
        about.summary,
        f"```text\n{about.formula}\n```",
        about.details,
        "\n".join(["| Argument | Meaning |", "| --- | --- |", *rows]),
        f"```text\n{_examples(function)}\n```",
    ]


def _examples(function: Function) -> str:
    return "\n".join(f"{e.formula} -> {e.result}" for e in function.help.examples)
