"""The manual's examples run and give what it shows, its links lead somewhere, and its flags exist.

Each page runs from top to bottom in a scratch folder that holds `examples/`. `python` blocks share
one namespace. In `console` blocks, each line that starts `$ thermoratchet` must end as the output
shown under it does: in an error, `disagree` or `inconclusive`, and otherwise with status 0.
shown_output.py says how closely the numbers shown must match.
"""

import ast
import inspect
import io
import re
import shlex
import shutil
import tokenize
from contextlib import redirect_stdout
from pathlib import Path

import pytest
from shown_output import comment_faults, console_faults

import thermoratchet
from thermoratchet.cli.main import COMMANDS

ROOT = Path(__file__).parent.parent
PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
STATUS_OF_WORD = {"Error:": 2, "disagree": 1, "inconclusive": 3}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def commands_in(block):
    """Each command's arguments, the exit status that its text implies, and the output shown."""
    for example in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE):
        line, _, shown = example.partition("\n")
        if line.startswith("thermoratchet"):
            command = re.split(r" [|>] ", line)[0]
            said = line.partition("#")[2] + "\n" + shown
            word = re.search(r"Error:|\b(agree|disagree|inconclusive)\b", said)
            status = STATUS_OF_WORD.get(word[0], 0) if word else 0
            yield shlex.split(command, comments=True)[1:], status, shown


def test_commands_are_found_with_the_status_that_their_output_shows():
    block = "$ ls\n$ thermoratchet a \\\n --b > c\n$ thermoratchet d  # e\ndisagree: 0 agree\n"
    assert list(commands_in(block)) == [(["a", "--b"], 0, ""), (["d"], 1, "disagree: 0 agree\n")]


def python_faults(source, name, namespace):
    """Run the code, and hold the comment on each expression to what that prints or is."""
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    comments = {t.start[0]: t.string[1:] for t in tokens if t.type == tokenize.COMMENT}
    for statement in ast.parse(source).body:
        with redirect_stdout(io.StringIO()) as printed:
            if isinstance(statement, ast.Expr):
                result = eval(compile(ast.Expression(statement.value), name, "eval"), namespace)
                print("" if result is None else result)
            else:
                exec(compile(ast.Module([statement], []), name, "exec"), namespace)
        if isinstance(statement, ast.Expr) or printed.getvalue():
            for line in range(statement.lineno, statement.end_lineno + 1):
                yield from comment_faults(comments.get(line, ""), printed.getvalue())


@each_page
def test_examples_give_what_is_shown(page, cli, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    text = page.read_text(encoding="utf-8")
    namespace, faults = {"__name__": "__main__"}, []
    for match in BLOCK.finditer(text):
        language, block = match.groups()
        if language == "python":
            padding = "\n" * text.count("\n", 0, match.start(2))  # so tracebacks cite the page
            faults += python_faults(padding + block, str(page), namespace)
        elif language == "console":
            for arguments, status, shown in commands_in(block):
                run = cli("", *arguments)
                told = f"{shlex.join(arguments)}\n{run.out}{run.err}"
                assert run.status == status, told
                faults += [f"{fault}\n{told}" for fault in console_faults(shown, run.out + run.err)]
    assert not faults, "\n".join(faults)


OUTPUT = """agree in 2.5 s
case   exact J  simulated J        density
a = 1  0.92396  0.92366 ± 0.00038  0.0021
"""


@pytest.mark.parametrize(
    ("real", "shown", "faults"),
    [
        ("2.5 s", "70 s", 0),
        ("0.92366 ± 0.00038  0.0021", "0.9245 ± 0.0005 0.0034", 0),
        ("agree in 2.5 s", "...", 0),
        ("0.92396", "0.92397", 1),
        ("0.92366", "0.92666", 1),
        ("0.00038", "0.38", 1),
        ("0.0021", "0.021", 1),
        ("exact J", "true J", 1),
    ],
)
def test_console_output_may_differ_by_chance_only(real, shown, faults):
    assert len(list(console_faults(OUTPUT.replace(real, shown), OUTPUT))) == faults


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("print(2 / 3)  # 0.6666...", "print(2 / 3)  # 0.6667..."),
        ("2 / 3  # about 0.667", "2 / 3  # about 0.666"),
        ("print(6, 2e-5)  # 6, and 2e-5", "print(6, 2e-5)  # 6, and 3e-5"),
        ("print('1.00 ± 0.01')  # 1.02 ± 0.01", "print('1.00 ± 0.01')  # 1.08 ± 0.01"),
        ("print('agree')  # agree", "print('disagree')  # agree"),
        ("print(5)  # at point 1", "print(5)  # 1"),
    ],
)
def test_a_value_in_a_comment_must_be_the_one_printed(right, wrong):
    assert [len(list(python_faults(line, "", {}))) for line in (right, wrong)] == [0, 1]


@each_page
def test_links_lead_to_files(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\(([\w./-]+\.\w+|[\w./-]+/)(?:#[^)]*)?\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def tabulated_flags(heading):
    """The flags that have a row under this heading of the reference."""
    reference = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    section = reference.split(f"# {heading}\n")[1].split("\n#")[0]
    return set(
        re.findall(r"--\w[\w-]*", " ".join(re.findall(r"^\|(.*?)\|", section, re.MULTILINE)))
    )


def flags_of(command, cli):
    lines = re.findall(r"^  (-\S.*?)(?:  |$)", cli(f"{command} --help").out, re.MULTILINE)
    return set(re.findall(r"--\w[\w-]*", " ".join(lines)))


@pytest.mark.parametrize("command", COMMANDS)
def test_the_reference_has_a_row_for_each_flag_and_no_other(command, cli):
    flags, own = flags_of(command, cli), tabulated_flags(command)
    assert "--json" in flags
    assert flags - own - tabulated_flags("Shared flags") == set()
    assert own - flags == set()


@pytest.mark.parametrize("command", COMMANDS)
def test_a_flag_is_a_keyword_unless_the_reference_says_otherwise(command, cli):
    engine_flags = flags_of("solve", cli) - tabulated_flags("solve")
    flags = flags_of(command, cli) - engine_flags - tabulated_flags("From a command to a call")
    keywords = {flag[2:].removeprefix("no-").replace("-", "_") for flag in flags}
    assert keywords - inspect.signature(getattr(thermoratchet, command)).parameters.keys() == set()
