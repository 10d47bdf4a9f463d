"""What a script says and the engine forgets.

The engine resets a line's unit and line code when an impedance is set after them, and does not copy them with `like`.
A length in metres would then pass for one in any unit, so these two properties are also read from the text.
"""

import re
from collections.abc import Iterator
from pathlib import Path

_BLOCK_COMMENT = re.compile(r"^\s*/\*.*?\*/[^\n]*", re.DOTALL | re.MULTILINE)
_COMMENT = re.compile(r"!|//")
_INCLUDE = re.compile(r"""(?:redirect|compile)\s+(?:file\s*=\s*)?(?:["'(\[]([^"')\]]+)|(\S+))""", re.IGNORECASE)
_DEFINITION = re.compile(r"""(?:new|edit)\s+(?:object\s*=\s*)?["']?([^\s"',]+)""")
_CONTINUATION = re.compile(r"~|(?:more|m)\s")
_PROPERTY = re.compile(r"""[\s,~](unit|linecode|like)s?\s*=\s*["']?([^\s"',]+)""")


def written_properties(file: Path) -> dict[str, dict[str, str]]:
    """The `unit` and `linecode` last written for each object, by names as line.a, all in lower case."""
    written: dict[str, dict[str, str]] = {}
    name = None
    for command in _commands(file.resolve(), set()):
        if definition := _DEFINITION.match(command):
            name = definition[1]
        elif not _CONTINUATION.match(command):
            name = None
        if name is not None:
            for key, value in _PROPERTY.findall(command):
                model = f"{name.partition('.')[0]}.{value}"
                written.setdefault(name, {}).update(written.get(model, {}) if key == "like" else {key: value})
    return written


def _commands(file: Path, seen: set[Path]) -> Iterator[str]:
    seen.add(file)
    text = _BLOCK_COMMENT.sub("", file.read_text(encoding="utf-8-sig", errors="replace"))
    for line in text.splitlines():
        command = _COMMENT.split(line, maxsplit=1)[0].strip()
        if include := _INCLUDE.match(command):
            included = (file.parent / (include[1] or include[2]).replace("\\", "/")).resolve()
            if included.is_file() and included not in seen:
                yield from _commands(included, seen)
        elif command:
            yield command.lower()
