"""Writing commented TOML. Names from users' files are escaped, so they cannot break it."""

import json
import re
import textwrap
from dataclasses import dataclass, field

_WIDTH = 98


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]", "?", text)


def toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def toml_value(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{toml_key(k)} = {toml_value(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return re.sub(r"[\ud800-\udfff]", "?", text)


@dataclass
class TomlText:
    lines: list[str] = field(default_factory=list)

    def heading(self, heading: str) -> None:
        self.lines += ["", heading]

    def comment(self, text: str) -> None:
        wrapped = textwrap.wrap(_printable(text), _WIDTH, break_on_hyphens=False)
        self.lines += [f"# {line}" for line in wrapped]

    def set(self, key: str, value: object, comment: str = "") -> None:
        self._add(f"{key} = {toml_value(value)}", comment)

    def suggest(self, line: str, comment: str = "") -> None:
        """A line that takes effect only when the user removes its #."""
        self._add(f"# {line}", comment)

    def _add(self, line: str, comment: str) -> None:
        if comment and len(line) + len(comment) + 2 <= _WIDTH:
            line += f"  # {_printable(comment)}"
        elif comment:
            self.comment(comment)
        self.lines.append(line)

    def text(self) -> str:
        return "\n".join(self.lines).strip("\n") + "\n"
