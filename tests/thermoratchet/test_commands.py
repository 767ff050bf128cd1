"""`solve`, `simulate` and `validate` as a script sees them: JSON, flags and exit status."""

import pytest

import thermoratchet as tr

QUICK = "--walkers 256 --time 2 --dt 1e-3"
FORMULA = '[temperature]\nprofile = "formula"\nformula = "1.5 + 0.5*sin(2*pi*x/L)"\n'


def test_solve_prints_the_promised_names(cli):
    run = cli("solve --json --bins 7")
    assert (run.status, run.err) == (0, "")
    promised = "current velocity affinity resistance stall_force efficiency power"
    promised += " entropy_production shannon_entropy diffusion"
    exact = tr.solve(tr.Engine(), bins=7)
    for name in promised.split():
        assert run.json[name] == getattr(exact, name)
    assert len(run.json["density"]["edges"]) == 8
    assert sum(run.json["density"]["probability"]) == pytest.approx(1)


def test_every_engine_flag_reaches_the_engine(cli):
    run = cli(
        "solve --json --profile linear --hot 5 --cold 3 --potential sinusoidal --barrier 4 "
        "--load -0.1 --length 2 --friction 3 --convention 0.3"
    )
    engine = tr.Engine(
        potential=tr.sinusoidal(barrier=4),
        temperature=tr.linear(hot=5, cold=3),
        load=-0.1,
        length=2,
        friction=3,
        convention=0.3,
    )
    assert run.json["current"] == tr.solve(engine).current


@pytest.mark.parametrize("hot, cold", [(400, 300), (0.2, 0.1)])
def test_hot_and_cold_apply_together(cli, hot, cold):
    temperature = cli(f"solve --json --hot {hot} --cold {cold}").json["engine"]["temperature"]
    assert (temperature["hot"], temperature["cold"]) == (hot, cold)


def test_flags_override_a_file_and_leave_the_rest(cli, tmp_path):
    (tmp_path / "e.toml").write_text("load = 0.1\n[potential]\nbarrier = 3\npeak = 0.3\n")
    engine = cli("solve e.toml --json --barrier 5").json["engine"]
    assert engine["load"] == 0.1
    assert engine["potential"] == {"shape": "triangular", "barrier": 5, "peak": 0.3}


@pytest.mark.parametrize("command", ["solve", "simulate", "validate"])
def test_a_bath_temperature_that_would_be_ignored_is_refused(cli, tmp_path, command):
    (tmp_path / "e.toml").write_text(FORMULA)
    run = cli(f"{command} e.toml --hot 3")
    assert run.status == 2
    assert "--hot 3 would change nothing" in run.err


def test_a_bath_temperature_applies_to_the_profile_that_replaces_a_formula(cli, tmp_path):
    (tmp_path / "e.toml").write_text(FORMULA)
    temperature = cli("solve e.toml --json --profile linear --hot 3").json["engine"]["temperature"]
    assert (temperature["profile"], temperature["hot"]) == ("linear", 3)


def test_simulate_records_a_seed_that_repeats_it_on_any_number_of_threads(cli):
    first = cli(f"simulate --json {QUICK} --threads 1").json
    again = cli(f"simulate --json {QUICK} --threads 3 --seed {first['seed']}").json
    other = cli(f"simulate --json {QUICK} --seed {first['seed'] ^ 1}").json
    for name in ("current", "diffusion", "density"):
        assert again[name] == first[name] != other[name]


def test_simulate_flags_are_those_of_the_python_call(cli):
    printed = cli(f"simulate --json {QUICK} --burn-in 0.5 --bins 5 --scheme plain --seed 1").json
    called = tr.simulate(
        tr.Engine(), walkers=256, time=2, dt=1e-3, burn_in=0.5, bins=5, scheme="plain", seed=1
    )
    assert printed["current"] == called.current.to_dict()
    assert printed["density"] == called.density.to_dict()
    assert printed["walker_steps"] == 256 * 2500


def test_control_variate_narrows_the_error(cli):
    counted = cli(f"simulate --json {QUICK} --seed 1").json
    weighted = cli(f"simulate --json {QUICK} --seed 1 --control-variate").json
    assert weighted["current"]["error"] < counted["current"]["error"] / 3


def test_a_count_may_have_an_exponent(cli):
    assert cli("simulate --json --walkers 1e2 --time 0.1").json["walkers"] == 100


@pytest.mark.parametrize(
    "flags, verdict, status",
    [
        ("", "agree", 0),
        ("--simulate-as anti-ito", "disagree", 1),
        ("--barrier 60 --max-seconds 0.2", "inconclusive", 3),
    ],
)
def test_the_verdict_sets_the_exit_status(cli, flags, verdict, status):
    run = cli(f"validate --json --profile piecewise --convention ito --seed 1 {flags}")
    assert (run.json["verdict"], run.status) == (verdict, status)
    checks = run.json["cases"][0]["checks"]
    assert checks["current"].keys() >= {"exact", "value", "error", "verdict"}
    assert checks["density"].keys() >= {"distance", "error", "verdict"}


@pytest.mark.parametrize(
    "flags, count",
    [
        ("", 9),
        ("--profile linear", 3),
        ("--profile compensating", 2),
        ("--convention 0.2 --convention 0.4", 6),
        ("e.toml", 1),
        ("e.toml --profile linear --profile exponential", 2),
    ],
)
def test_validate_fills_in_the_cases_left_out(cli, tmp_path, flags, count):
    (tmp_path / "e.toml").write_text("")
    cases = cli(f"validate --json --max-seconds 1e-3 --hot 4 --cold 3 {flags}").json["cases"]
    assert len({str(case["engine"]) for case in cases}) == len(cases) == count
    assert {case["engine"]["temperature"]["cold"] for case in cases} == {3}


@pytest.mark.parametrize(
    "line", ["solve", f"simulate {QUICK}", "validate --profile exponential --convention 0.5"]
)
def test_tables_fit_80_columns_unwrapped(cli, monkeypatch, line):
    monkeypatch.setenv("COLUMNS", "200")
    rules = [row for row in cli(line).out.splitlines() if row.startswith("──")]
    assert rules
    assert max(map(len, rules)) <= 80


BAD_INPUT = [
    ("solve --cold -5", "-5"),
    ("solve --cold 0", "positive"),
    ("solve --hot nan", "nan"),
    ("solve --load inf", "inf"),
    ("solve --hot warm", "warm"),
    ("solve --length 0", "length"),
    ("solve --convention 1.5", "1.5"),
    ("solve --convention stratonovic", "stratonovich"),
    ("solve --profile lineer", "linear"),
    ("solve --barier 3", "--barrier"),
    ("solv", "solve"),
    ("solve missing.toml", "missing.toml"),
    ("solve .", "."),
    ("solve typo.toml", "friction"),
    ("solve broken.toml", "line 1"),
    ("solve --output typo.toml", "is a file"),
    ("solve --output typo.toml/run", "is a file"),
    ("solve --bins 2.5", "whole number"),
    ("solve --bins 1e12", "000"),
    ("simulate --bins 1e12", "10,000"),
    ("simulate --walkers 1e12", "1,000,000"),
    ("simulate --time 1e30", "limit"),
    ("simulate --dt 10", "dt"),
    ("simulate --burn-in -1", "-1"),
    ("simulate --scheme milstein", "euler"),
    ("simulate --seed -1", "-1"),
    ("simulate --threads 0", "threads"),
    ("validate --dt 10", "dt"),
    ("validate --tolerance 5", "0.01"),
    ("validate --simulate-as 2", "2"),
    ("validate --profile compensating --convention anti-ito", "compensat"),
]


@pytest.mark.parametrize("line, named", BAD_INPUT)
def test_bad_input_gets_one_message_and_status_2(cli, tmp_path, line, named):
    (tmp_path / "typo.toml").write_text("fricton = 2")
    (tmp_path / "broken.toml").write_text("load = = 2")
    run = cli(line)
    assert (run.status, run.out) == (2, "")
    assert run.err.startswith("Error: ")
    assert run.err.count("\n") == 1
    assert named in run.err
    for_script = cli(f"{line} --json")
    assert for_script.status == 2
    assert named in for_script.json["error"]


def test_help_and_version(cli):
    assert cli("--version").out == f"thermoratchet {tr.__version__}\n"
    bare = cli("")
    assert bare.status == 0
    assert "validate" in bare.out
