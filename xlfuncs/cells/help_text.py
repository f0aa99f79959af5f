"""A formula's help, parsed from its docstring."""

import inspect
import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass

_SECTIONS = ("Formula", "Args", "Example")


@dataclass(frozen=True)
class Example:
    formula: str
    # The result as a sheet shows it: cells between commas, rows between semicolons.
    result: str


@dataclass(frozen=True)
class Help:
    summary: str
    details: str
    formula: str
    arguments: dict[str, str]
    examples: tuple[Example, ...]


def parse_help(docstring: str | None, usual: Mapping[str, str]) -> Help:
    """A summary, details, then the sections Formula, Args and Example (`=formula -> result`).

    `usual` has every argument in order, with its description where Args gives none.
    """
    heading = rf"^({'|'.join(_SECTIONS)}):\n"
    opening, *rest = re.split(heading, inspect.cleandoc(docstring or ""), flags=re.MULTILINE)
    sections = {
        title: textwrap.dedent(text).strip()
        for title, text in zip(rest[::2], rest[1::2], strict=True)
    }
    summary, _, details = opening.strip().partition("\n\n")
    arguments = (entry.partition(": ") for entry in _entries(sections.get("Args", "")))
    examples = (entry.partition(" -> ") for entry in _entries(sections.get("Example", "")))
    return Help(
        summary=" ".join(summary.split()),
        details=details,
        formula=sections.get("Formula", ""),
        arguments={**usual, **{name: text for name, _, text in arguments}},
        examples=tuple(Example(formula, result) for formula, _, result in examples),
    )


def _entries(section: str) -> list[str]:
    """An indented line continues the entry above it."""
    return [" ".join(entry.split()) for entry in re.split(r"\n(?=\S)", section) if entry]


def examples_text(about: Help) -> str:
    return "\n".join(f"{example.formula} -> {example.result}" for example in about.examples)


def plain_text(about: Help) -> str:
    sections = {
        "Formula": about.formula,
        "Arguments": "\n".join(f"{name}: {text}" for name, text in about.arguments.items()),
        "Example": examples_text(about),
    }
    indented = (f"{title}:\n{textwrap.indent(text, '    ')}" for title, text in sections.items())
    return "\n\n".join(filter(None, [about.summary, about.details, *indented]))
