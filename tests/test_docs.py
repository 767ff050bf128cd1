"""The manual's examples run, its links lead somewhere, and its reference is complete.

Each page runs from top to bottom in a scratch folder that holds `examples/`. `python` blocks share
one namespace. In `console` blocks, each line that starts `$ thermoratchet` must end as the output
shown under it does: in an error, `disagree` or `inconclusive`, and otherwise with status 0.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import thermoratchet
from thermoratchet.cli.main import COMMANDS

ROOT = Path(__file__).parent.parent
PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
STATUS_OF_WORD = {"Error:": 2, "disagree": 1, "inconclusive": 3}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def commands_in(block):
    """The arguments of each command, and the exit status that the text around it implies."""
    for example in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE):
        line, _, shown = example.partition("\n")
        if line.startswith("thermoratchet"):
            command = re.split(r" [|>] ", line)[0]
            said = line.partition("#")[2] + "\n" + shown
            word = re.search(r"Error:|\b(agree|disagree|inconclusive)\b", said)
            status = STATUS_OF_WORD.get(word[0], 0) if word else 0
            yield shlex.split(command, comments=True)[1:], status


def test_commands_are_found_with_the_status_that_their_output_shows():
    block = "$ ls\n$ thermoratchet a \\\n --b > c\n$ thermoratchet d  # e\ndisagree: 0 agree\n"
    assert list(commands_in(block)) == [(["a", "--b"], 0), (["d"], 1)]


@each_page
def test_examples_run(page, cli, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    text = page.read_text(encoding="utf-8")
    namespace = {"__name__": "__main__"}
    for match in BLOCK.finditer(text):
        language, block = match.groups()
        if language == "python":
            padding = "\n" * text.count("\n", 0, match.start(2))  # so tracebacks cite the page
            exec(compile(padding + block, str(page), "exec"), namespace)
        elif language == "console":
            for arguments, status in commands_in(block):
                run = cli("", *arguments)
                assert run.status == status, f"{shlex.join(arguments)}\n{run.out}{run.err}"


@each_page
def test_links_lead_to_files(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\(([\w./-]+\.\w+|[\w./-]+/)(?:#[^)]*)?\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_reference_lists_every_python_name():
    reference = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    assert [name for name in thermoratchet.__all__ if not re.search(rf"`{name}\b", reference)] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_reference_lists_every_flag(command, cli):
    reference = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    flags = re.findall(r"^  (--[\w-]+)", cli(f"{command} --help").out, re.MULTILINE)
    assert "--json" in flags
    assert [word for word in (command, *flags) if f"`{word}" not in reference] == []
