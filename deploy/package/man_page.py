#!/usr/bin/env python3
"""man_page.py PROGRAM PAGE.1.gz: writes a program's manual page from its --help and that of its commands."""

import gzip
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

PROGRAMS = ("ultra-preprocessor", "ultra-query", "ultractl")
HELP = re.compile(r"Usage: (.+?)\n\n(.+?)\n\n(Flags|Commands):\n(.+?)\n\n", re.DOTALL)
ENTRY = re.compile(r"  (--\S+ \S*|\S+) +(.+)")  # a switch has an empty value
CLOSING = """\
.SH ENVIRONMENT
A flag \\-\\-some\\-flag that is not given is read from the variable ULTRA_SOME_FLAG.
Commas separate the values of a flag that may be repeated.
.SH EXIT STATUS
0 on success, 1 on failure, and 2 for a wrong command line.
.SH SEE ALSO"""


class Help(NamedTuple):
    usage: str
    summary: str
    has_commands: bool
    entries: list[tuple[str, str]]


def read_help(*command: str) -> Help:
    text = subprocess.check_output([*command, "--help"], env={"LC_ALL": "C"}, encoding="utf-8")
    text = re.sub(r"(\n  --threads .*\(default: )\d+", r"\1one for each core", text)  # not the build machine's count
    parts = HELP.match(text)
    entries = [ENTRY.fullmatch(line) for line in parts[4].split("\n")] if parts else []
    if not parts or not all(entries):
        sys.exit(f"man_page.py: cannot read this help:\n{text}")
    return Help(parts[1], parts[2], parts[3] == "Commands", [(e[1].strip(), e[2]) for e in entries if e])


def roff(text: str) -> str:
    text = text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq")
    return re.sub(r"^\.", r"\\&.", re.sub(r"[^\0-~]", lambda c: f"\\[u{ord(c[0]):04X}]", text), flags=re.MULTILINE)


def entry_lines(entries: list[tuple[str, str]]) -> Iterator[str]:
    for term, meaning in entries:
        name, _, value = roff(term).partition(" ")
        yield f".TP\n\\fB{name}\\fR" + (f" \\fI{value}\\fR" if value else "") + f"\n{roff(meaning)}"


def page_lines(program: str) -> Iterator[str]:
    name, version = subprocess.check_output([program, "--version"], text=True).split()
    main = read_help(program)
    yield f'.TH {name.upper()} 1 "" "Ultra {version}"\n.nh\n.ad l'
    yield f".SH NAME\n{roff(name)} \\- {roff(main.summary[0].lower() + main.summary[1:].removesuffix('.'))}"
    yield f".SH SYNOPSIS\n{roff(main.usage)}"
    yield ".SH COMMANDS" if main.has_commands else ".SH FLAGS"
    yield from entry_lines(main.entries)
    if main.has_commands:
        commands = [read_help(program, command) for command, _ in main.entries]
        shared = [flag for flag in commands[0].entries if all(flag in command.entries for command in commands)]
        for command in commands:
            yield f".SS {roff(command.usage)}\n{roff(command.summary)}"
            yield from entry_lines([flag for flag in command.entries if flag not in shared])
        yield ".SH FLAGS OF EVERY COMMAND"
        yield from entry_lines(shared)
    yield CLOSING
    yield ", ".join(f"\\fB{roff(other)}\\fR(1)" for other in PROGRAMS if other != name)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    page = "".join(line + "\n" for line in page_lines(sys.argv[1]))
    Path(sys.argv[2]).write_bytes(gzip.compress(page.encode(), mtime=0))
