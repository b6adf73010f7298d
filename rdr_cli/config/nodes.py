"""YAML as a tree of text with line numbers.

No value is typed by YAML's own rules, under which `no` is false and `1:32` is 92. The
parameter that a value belongs to decides how its text is read.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from rdr_cli.core.errors import InputError, canonical, quoted, unknown
from rdr_cli.core.limits import CONFIG_BYTES, CONFIG_VALUES
from rdr_cli.core.parameters import FileValue, Parameter
from rdr_cli.readers.source import OPTIONS
from rdr_cli.readers.text import decode, read_bytes

_PLAIN_TAG = re.compile(r"tag:yaml\.org,2002:\w+")
_DEEPEST_MERGE = 20


class PythonText(str):
    """A Python value as names and titles show it. In its `yaml`, a key of `arrays` stands for each array."""

    yaml: str
    arrays: dict[str, Any]


@dataclass(frozen=True)
class Document:
    source: str  # its name in messages
    folder: Path  # which relative paths start from
    aliased: frozenset[int]  # the nodes that an alias refers to
    arrays: Mapping[str, Any]  # given from Python, by the text that stands for each


@dataclass(frozen=True)
class Node:
    raw: yaml.Node
    document: Document
    line: int

    def error(self, message: str) -> InputError:
        return InputError(f"{self.document.source}, line {self.line}: {message}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put this node's place on the input errors raised inside."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error)) from None

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.raw, yaml.MappingNode)

    @property
    def is_list(self) -> bool:
        """An array of one dimension is a list too, unless it `is_data` for its parameter."""
        return isinstance(self.raw, yaml.SequenceNode) or (
            hasattr(self._array, "tolist") and self._array.ndim == 1
        )

    @property
    def _array(self) -> Any:
        return self.document.arrays.get(self.raw.value) if isinstance(self.raw, yaml.ScalarNode) else None

    def is_data(self, parameter: Parameter) -> bool:
        """Whether this is an array in place of the parameter's file."""
        return self._array is not None and issubclass(parameter.kind, FileValue)

    @property
    def is_empty(self) -> bool:
        return self.raw.tag.endswith(":null")

    def _child(self, raw: yaml.Node) -> "Node":
        return Node(raw, self.document, raw.start_mark.line + 1)

    def text(self, what: str) -> str:
        if not isinstance(self.raw, yaml.ScalarNode) or self._array is not None:
            given = "a list" if self.is_list else "a mapping" if self.is_mapping else "an array"
            raise self.error(f"{what} takes one value, not {given}")
        return str(self.raw.value).strip().encode(errors="replace").decode()

    def value(self, parameter: Parameter) -> Any:
        if self.is_data(parameter):
            with self.blamed():
                return parameter.take(self._array)
        is_file = issubclass(parameter.kind, FileValue) and self.is_mapping
        text = self._file(parameter.name) if is_file else self.text(parameter.name)
        with self.blamed():
            return parameter.read(text, self.document.folder)

    def _file(self, what: str) -> str:
        """A file's mapping as the command line spells it, PATH:NAME:header=true."""
        keys = self.mapping(what, ["path", "name", *OPTIONS])
        if "path" not in keys:
            raise self.error(f"{what} needs a `path`, as in {{path: a.csv, header: true}}")
        parts = [keys[key].text(key) for key in ("path", "name") if key in keys]
        options = {key: [item.text(key) for item in keys[key].items()] for key in OPTIONS if key in keys}
        return ":".join([*parts, *(f"{key}={','.join(values)}" for key, values in options.items())])

    def items(self) -> list["Node"]:
        """The entries of a list; anything else is a list of one."""
        if self.is_list and self._array is not None:
            text = json.dumps(self._array.tolist(), default=str, ensure_ascii=False)
            return parse_yaml(text, self.document.source, self.document.folder).items()
        return [self._child(raw) for raw in self.raw.value] if self.is_list else [self]

    def mapping(self, what: str, known: Iterable[str] | None = None, noun: str = "key") -> dict[str, "Node"]:
        """The entries under their canonical names, with `<<` applied."""
        entries = self._entries(what, 0)
        if known is not None:
            known = list(known)
            for name, node in entries.items():
                if name not in known:
                    raise node.error(unknown(noun, name, known))
        return entries

    def _entries(self, what: str, depth: int) -> dict[str, "Node"]:
        if not self.is_mapping:
            hint = "; a colon needs a space after it" if not self.is_list and ":" in self.raw.value else ""
            raise self.error(f"{what} must be a mapping of `key: value` entries{hint}")
        if depth > _DEEPEST_MERGE:
            raise self.error(f"`<<` is nested more than {_DEEPEST_MERGE} deep")
        merged: dict[str, Node] = {}
        own: dict[str, Node] = {}
        for raw_key, raw_value in self.raw.value:
            key = self._child(raw_key)
            text, value = key.text("a key"), Node(raw_value, self.document, key.line)
            name = canonical(text)
            if text == "<<":
                for item in value.items():
                    merged = item._entries("what `<<` merges", depth + 1) | merged
            elif name in own:
                raise key.error(f"{quoted(text)} is given twice; the first is on line {own[name].line}")
            elif value.is_empty and ":" in text:
                raise key.error(f"{quoted(text)} needs a space after the colon")
            elif value.is_empty and own and text[:1].isdigit():
                raise key.error(
                    f"the comma before {quoted(text)} ends the value; write decimals with a point"
                )
            else:
                own[name] = value
        return merged | own


def read_yaml(path: Path) -> Node:
    return parse_yaml(decode(read_bytes(path, CONFIG_BYTES), str(path)), str(path), path.parent)


def parse_yaml(text: str, source: str, folder: Path) -> Node:
    text, arrays = (text.yaml, text.arrays) if isinstance(text, PythonText) else (text, {})
    lines = [line.rstrip() for line in text.split("\n")]
    for number, line in enumerate(lines, start=1):
        if re.match(r" *\t\s*[^#\s]", line):
            raise InputError(f"{source}, line {number}: the line is indented with a tab; YAML needs spaces")
    text = "\n".join(lines).replace("\t", " ")
    try:
        roots = [root for root in yaml.compose_all(text, yaml.SafeLoader) if root.value != ""]
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, lines, source) from None
    except yaml.reader.ReaderError as error:
        number = text.count("\n", 0, error.position) + 1
        raise InputError(f"{source}, line {number}: a control character is not allowed") from None
    except (RecursionError, ValueError, OverflowError):
        raise InputError(f"{source}: the YAML is nested too deeply, or holds an impossible escape") from None
    if not roots:
        raise InputError(f"{source}, line 1: the file is empty; a config needs at least `problem`")
    if len(roots) > 1:
        raise InputError(
            f"{source}, line {roots[1].start_mark.line + 1}: a second document starts; give it a file"
        )
    return Node(
        roots[0], Document(source, folder, _survey(roots[0], source), arrays), roots[0].start_mark.line + 1
    )


def _syntax_error(error: yaml.MarkedYAMLError, lines: list[str], source: str) -> InputError:
    problem = error.problem or "not valid YAML"
    unclosed = "expected ':'" in problem or "flow" in (error.context or "") or "end of stream" in problem
    mark = (error.context_mark if unclosed else None) or error.problem_mark
    index = min(mark.line if mark else 0, len(lines) - 1)
    for suspect in range(max(index - 1, 0), index + 1):
        if re.match(r"[\s-]*\w+:[^\s:]", lines[suspect]):
            return InputError(f"{source}, line {suspect + 1}: the colon needs a space after it")
    if "mapping values" in problem:
        problem = "a colon is out of place; check the indentation, and put text that holds ': ' in quotes"
    return InputError(f"{source}, line {index + 1}: {f'{error.context}: ' if unclosed else ''}{problem}")


def _survey(root: yaml.Node, source: str) -> frozenset[int]:
    """Walk the tree with its aliases expanded, up to the limit; returns the nodes met twice."""
    seen: set[int] = set()
    aliased: set[int] = set()
    pending, total = [root], 1
    while pending:
        node = pending.pop()
        (aliased if id(node) in seen else seen).add(id(node))
        if not _PLAIN_TAG.fullmatch(node.tag):
            raise InputError(
                f"{source}, line {node.start_mark.line + 1}: the tag {quoted(node.tag)} is not allowed"
            )
        if isinstance(node, yaml.CollectionNode):
            children = (
                node.value
                if isinstance(node, yaml.SequenceNode)
                else [n for pair in node.value for n in pair]
            )
            total += len(children)
            pending += children
        if total > CONFIG_VALUES:
            raise InputError(
                f"{source}: with its aliases expanded, it passes the limit of {CONFIG_VALUES:,} values"
            )
    return frozenset(aliased)
