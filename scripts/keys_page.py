"""Writes docs/keys.md from the schema: krytherm schema | keys_page.py"""

import json
import re
import sys
from collections.abc import Iterator
from typing import Any

Node = dict[str, Any]

OPENING = """# Every key

`make keys-page` writes this page from the program's own schema. A key in **bold** is required.
A bare number is in the unit that is shown, and [a string may carry
another](documents.md#quantities). A ~ marks a value that may also be a table or a formula. In a
key, `[]` stands for each item of a list, and `NAME` for a name of your own."""

# Objects that many keys hold, by a key that tells them from others.
SHARED = {
    "library": "A material",
    "emissivity": "Radiation",
    "composition": "A fluid",
    "criterion": "A solver",
}


def forms_of(node: Node) -> list[Node]:
    return [node, *(form for one in node.get("anyOf", []) for form in forms_of(one))]


def first(node: Node, key: str) -> Any:
    return next((form[key] for form in forms_of(node) if form.get(key)), None)


def innermost(node: Node, key: str) -> tuple[Node, str]:
    """Goes into lists and objects of names."""
    while not first(node, "properties"):
        if first(node, "items"):
            node, key = first(node, "items"), f"{key}[]"
        elif first(node, "additionalProperties"):
            node, key = first(node, "additionalProperties"), f"{key}.NAME"
        else:
            break
    return node, key


def words_for(node: Node, inner: Node) -> str:
    words: str = re.sub(
        r";? ?a number is in .*|, in [WJm]\S*( \S+)?$", "", node.get("description", "")
    )
    names = first(inner, "enum") or []
    if not all(name in words for name in names):
        words += ": " + ", ".join(f"`{name}`" for name in names)
    return words.replace("*", r"\*")


def rows(node: Node, prefix: str, shared: dict[str, Node]) -> Iterator[str]:
    for name, member in first(node, "properties").items():
        if "const" in member:
            continue
        inner, path = innermost(member, prefix + name)
        members = first(inner, "properties") or {}
        title = next((title for key, title in SHARED.items() if key in members), None)
        bold = "**" if name in (first(node, "required") or []) else ""
        varies = " ~" if first(member, "$ref") else ""
        words = words_for(member, inner)
        if title:
            shared.setdefault(title, inner)
            words += f"; see [{title.lower()}](#{title.lower().replace(' ', '-')})"
        key = path if members else prefix + name
        yield f"| {bold}`{key}`{bold} | {first(inner, 'x-unit') or ''}{varies} | {words} |"
        if members and not title and name != "model":
            yield from rows(inner, f"{path}.", shared)


def page(schema: Node) -> str:
    shared: dict[str, Node] = {}
    parts = [OPENING]

    def add(title: str, node: Node) -> None:
        table = ["| Key | Unit | Is |", "|---|---|---|", *rows(node, "", shared)]
        parts.extend([f"## {title}", "\n".join(table)])

    models = schema["properties"]["model"].pop("anyOf")
    add("The document", schema)
    for model in models:
        add(f"A model whose type is `{model['properties']['type']['const']}`", model)
    for title in SHARED.values():
        add(title, shared[title])
    return "\n\n".join(parts)


if __name__ == "__main__":
    print(page(json.load(sys.stdin)))
