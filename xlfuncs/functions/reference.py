"""Help for people, generated from the catalogue."""

from xlfuncs.cells.help_text import examples_text, plain_text
from xlfuncs.cells.udf import Function
from xlfuncs.functions import CATALOGUE, TOPICS
from xlfuncs.functions.notation import NOTATION


def plain_help(function: Function) -> str:
    return f"{function.usage}\n\n{plain_text(function.help)}"


def reference_page() -> str:
    """docs/functions.md"""
    blocks = [
        "# Functions",
        "Each works in a cell and as `xlfuncs.NAME` in Python. Arguments in brackets are optional. "
        "[Conventions](conventions.md) has the rules that they share.",
        "<!-- Generated from the docstrings: xlfuncs functions --markdown > docs/functions.md -->",
        "## By notation",
        "Here `t` is a model, and `i` the rate of interest.",
        "\n".join(["| Notation | Call |", "| --- | --- |", *map(_notation_row, NOTATION.items())]),
        "## By name",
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


def _notation_row(entry: tuple[str, str]) -> str:
    symbol, call = entry
    name = call.partition("(")[0]
    return "| {} | [`{}`](#{}) |".format(symbol.replace("|", "\\|"), call, name)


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
        f"```text\n{examples_text(about)}\n```",
    ]
