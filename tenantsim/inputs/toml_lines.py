"""Finds the line on which a key stands, which tomllib does not keep. Used only to point at faults."""

import re
from collections import Counter


def _dotted(key: str) -> str:
    return ".".join(part.strip("\"'") for part in re.findall(r"\"[^\"]*\"|'[^']*'|[\w-]+", key))


def key_lines(text: str) -> dict[str, int]:
    """Dotted key or table → its first line. The second [[loans]] table is `loans.2`."""
    lines: dict[str, int] = {}
    seen: Counter[str] = Counter()
    prefix = ""
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if header := re.match(r"(\[\[?)([^\[\]]+)\]", line):
            table = _dotted(header[2])
            if header[1] == "[[":
                lines.setdefault(table, number)
                seen[table] += 1
                table += f".{seen[table]}"
            lines.setdefault(table, number)
            prefix = f"{table}."
        elif assignment := re.match(r"([^#=]+)=", line):
            lines.setdefault(prefix + _dotted(assignment[1]), number)
    return lines


def line_of(problem: str, lines: dict[str, int]) -> int | None:
    """The line of the key that a message opens with, or else of the nearest table around that key."""
    key = re.split(r" = |: | is missing|['\"]\. ", re.sub(r"^unknown key ['\"]", "", problem))[0]
    while key and key not in lines:
        key = key.rpartition(".")[0]
    return lines.get(key)
