"""Other programs' files give the right landscape, or a refusal that says what is unclear."""

import numpy as np
import pytest

import thermoratchet as tr

Z = (np.arange(20) + 0.5) / 4
T = np.round(1.5 + 0.5 * np.sin(2 * np.pi * Z / 5), 5)
ANGLES = -165 + 30 * np.arange(12.0)
CHUNKS = "# Chunk Coord1 Ncount temp\n"
WHAM = "#coord1    Free Energy    +/-    Probability    +/-\n"


def rows(*columns, gap=" "):
    table = np.column_stack(np.broadcast_arrays(*columns))
    return "".join(gap.join(f"{number:.7g}" for number in row) + "\n" for row in table)


def block(values=T, count=50, step=1000):
    return f"{step} 20 1000\n" + rows(np.arange(1, 21), Z, count, values)


@pytest.fixture
def read(tmp_path):
    def read(text, *columns, encoding="utf-8"):
        (tmp_path / "table.dat").write_text(text, encoding=encoding)
        return tr.read_table(tmp_path / "table.dat", *columns)

    return read


def heated(table):
    return tr.Engine(temperature=table, load=0)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (CHUNKS + block().partition("\n")[2], "the period is 5"),
        ("# Timestep Number-of-chunks Total-count\n" + CHUNKS + block(), "the period is 5"),
        (CHUNKS + block(T + 0.25) + block(T - 0.25, step=2000), "2 blocks are averaged"),
        (CHUNKS + block() + block(T * (Z > 1), 50 * (Z > 1)), "in which it holds atoms"),
        (CHUNKS + block() + "2000 20 1000\n1 0.125 50 9\n", "from line 24, is unfinished"),
    ],
    ids=["bare", "one block", "two blocks", "empty chunks", "unfinished"],
)
def test_lammps_chunks_are_bins_along_coord1(read, text, note):
    engine = heated(read(text))
    assert engine.length == 5
    assert tr.solve(engine).current == pytest.approx(0.0293026, abs=5e-8)
    assert note in " ".join(engine.notes)


@pytest.mark.parametrize("name", ["Slab", "k", "index", "bin", None])
@pytest.mark.parametrize("first", [0, 1])
def test_a_row_counter_is_not_x_whatever_its_name(read, name, first):
    header = f"{name} where atoms temp\n" if name else ""
    table = read(header + rows(first + np.arange(20), Z, 50, T), 4)
    assert table == tr.table(Z, T)
    assert "set length = 5." in " ".join(heated(table).notes)


def test_whole_numbers_can_be_x(read):
    count = np.arange(20)
    for name in ("z", "depth (mm)"):
        assert read(f"{name},ramp,T\n" + rows(count, Z, T, gap=","), "T") == tr.table(count, T)
    assert read("index T\n" + rows(count, T), "T", 1) == tr.table(count, T)
    guessed = read("site T U\n" + rows(count, Z, T), "U")
    assert guessed == tr.table(count, T)
    assert "may only number the rows" in heated(guessed).notes[0]


def test_the_index_of_a_filtered_frame_is_not_x(read):
    assert read(",r,T\n" + rows(2 * np.arange(20), Z, T, gap=",")) == tr.table(Z, T)


@pytest.mark.parametrize(
    ("shape", "load", "current"), [(np.cos, 0.01, -1.949971e-5), (np.sin, 0, 0)]
)
def test_a_colvars_header_gives_the_period(read, shape, load, current):
    text = "# 1\n#  -1.8e+02  3.0e+01  12  1\n\n" + rows(ANGLES, 1 + shape(np.radians(ANGLES)))
    engine = tr.Engine(read(text), 1, load)
    assert engine.length == 360
    assert tr.solve(engine).current == pytest.approx(current, abs=1e-11)


@pytest.mark.parametrize("header", [WHAM, "#Coor\t\tFree\t+/-\t\tProb\t\t+/-\n"])
def test_wham_gives_a_free_energy_at_bin_centres(read, header):
    x = np.pi * ((np.arange(100) + 0.5) / 50 - 1)
    engine = tr.Engine(read(header + rows(x, np.sin(x), np.nan, 0.01, 0) + "#Window\tFree\n#0 1\n"))
    assert (engine.length, engine.barrier) == (2 * np.pi, pytest.approx(2, abs=2e-3))


@pytest.mark.parametrize(
    "text", [WHAM + rows(Z, Z**2, 0, 0.05, 0), "# 1\n# 0 0.25 20 0\n" + rows(Z, Z**2)]
)
def test_bins_that_do_not_close_are_not_joined_by_a_cliff(read, text):
    with pytest.raises(tr.InputError, match=r"differ by 23\.75.*walls.*tilt.*length = 5\."):
        tr.Engine(read(text))


def test_a_table_of_bin_edges_after_a_numeric_preamble(read):
    preamble = "n(MC)= 1000\n== coefficients ==\n" + rows(np.arange(30), 0.5) + "1 2 3 4 5 6 7 8\n"
    table = rows(np.arange(20), Z - 0.125, Z + 0.125, T, 0.5, 0.07)
    text = f"{preamble}====\n index bin-str bin-end potential diffusion(shifted)\n{table}#Done"
    engine = tr.Engine(read(text, 4))
    assert (engine.potential, engine.length) == (tr.table(Z, T), 5)
    assert "preamble" in engine.notes[0] and "edges of bins" in engine.notes[1]
    assert tr.Engine(read(text, 4, 3)).length == 5


@pytest.mark.parametrize(
    ("x", "likely"),
    [
        (Z, "5"),
        (ANGLES, "360"),
        (np.arange(0, 360, 10), "360"),
        (np.linspace(0, 2 * np.pi, 50, endpoint=False), "6.283185307179586"),
        (np.linspace(-np.pi, np.pi, 100), None),
        (np.linspace(0, 8, 17), None),
    ],
)
def test_rows_that_only_look_like_bins_keep_their_span_and_get_a_note(read, x, likely):
    engine = heated(read(rows(x, 2 + np.cos(np.arange(len(x))))))
    assert engine.length == pytest.approx(np.ptp(x))
    notes = [note for note in engine.notes if "set length" in note]
    assert [note.rpartition("= ")[2] for note in notes] == ([f"{likely}."] if likely else [])
    assert "set length" not in " ".join(engine.replace(length=engine.length).notes)


def test_a_tilt_is_advised_only_if_a_missing_bin_cannot_explain_the_ends():
    wave = np.sin(np.radians(ANGLES))
    with pytest.raises(tr.InputError, match=r"set length = 360\.") as refusal:
        tr.Engine(tr.table(ANGLES, wave))
    assert "tilt" not in str(refusal.value) and "load" not in str(refusal.value)
    with pytest.raises(tr.InputError, match="tilt"):
        tr.Engine(tr.table(ANGLES, wave + ANGLES / 50))


GRID = np.repeat([0, 1, 2], 3), np.tile([0, 1, 2], 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#! FIELDS a b free\n#! SET nbins_a 3\n#! SET nbins_b 3\n" + rows(*GRID, 1), "2-D"),
        ("# 2\n# 0 1 3 1\n# 0 1 3 1\n" + rows(*GRID, 1), "2-D"),
        ("#X\t\tY\t\tFree\t\tPro\n" + rows(*GRID, 1, 1), "2-D"),
        ("# Chunk Coord1 Coord2 Ncount temp\n" + rows(np.arange(1, 10), *GRID, 5, 1), "2-D"),
        (CHUNKS + block().replace("\n7 1.625", "\n#") + block(), "line 3: .* 19 chunks"),
        ("# 1\n# -180 15 24 1\n" + rows(ANGLES, 1), "not that far apart"),
        ("index T\n" + rows(np.arange(20), T), "only numbers the rows"),
        ("k where heat\n" + rows(np.arange(20), np.where(Z > 0.2, Z, np.nan), T), "line 2: x is"),
        ("x;T\n-0,5;993,2\n0,5;1.027,8\n1,5;1.127,8\n", "line 3: '1.027,8'"),
        ("site depth heat\n" + rows(np.arange(20), Z**2, T), "Say which with x_column"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_no_profile_or_is_ambiguous_is_refused(read, text, message):
    with pytest.raises(tr.InputError, match=message):
        read(text)


@pytest.mark.parametrize("minus", "–—−‐－")
def test_any_dash_before_a_number_is_a_minus(read, minus):
    assert heated(read(f"{minus}1,2\n0,2\n1,1\n2,1\n")).length == 3


@pytest.mark.parametrize(
    "first",
    ["~-1,2", "-1 m,2", "-1 m,2 K", "'-1,2", "?,2", ",2", "#N/A,2", "x=-1,2", "-1;2", "-1°,2"],
)
def test_a_damaged_first_row_is_not_dropped_as_a_title(read, first):
    with pytest.raises(tr.InputError, match="line 1"):
        read(f"{first}\n0,2\n1,1\n2,1\n")


def test_a_line_that_may_be_a_row_or_a_header_is_mentioned(read):
    assert "Line 1, 'left,2', is taken to name" in heated(read("left,2\n0,2\n1,1\n")).notes[0]


NAMES = {
    "gbk": ("位置", "温度", "密度"),
    "cp950": ("位置", "溫度", "密度"),
    "cp932": ("位置", "表面温度", "密度"),
    "cp949": ("위치", "온도", "밀도"),
    "cp1250": ("poloha", "teplota stěny", "hustota"),
    "cp1251": ("место", "Т", "плотность"),
    "cp1253": ("θέση", "θερμοκρασία", "πυκνότητα"),
    "cp1254": ("konum", "sıcaklık", "yoğunluk"),
    "cp1255": ("מיקום", "טמפרטורה", "צפיפות"),
    "cp874": ("ตำแหน่ง", "อุณหภูมิ", "ความหนาแน่น"),
}


@pytest.mark.parametrize("page", NAMES)
@pytest.mark.parametrize("in_page", ["table", "engine", "both"])
def test_code_pages_in_tables_and_engine_files(tmp_path, page, in_page):
    name = NAMES[page][1]
    table, engine = (page if in_page in (kind, "both") else "utf-8" for kind in ("table", "engine"))
    file = f"{name}.csv" if in_page == "both" else "T.csv"
    (tmp_path / file).write_text(",".join(NAMES[page]) + "\n0,2,5\n1,1,6\n", table)
    (tmp_path / "e.toml").write_text(f'[temperature]\nfile = "{file}"\ncolumn = "{name}"', engine)
    assert tr.load_engine(tmp_path / "e.toml").temperature == tr.table([0, 1], [2, 1])


def test_a_formula_in_a_code_page(tmp_path):
    (tmp_path / "e.toml").write_text('[potential]\nformula = "sin(2×π×x)"', "gbk")
    assert tr.load_engine(tmp_path / "e.toml").barrier == pytest.approx(2)


def test_an_unsure_encoding_is_admitted(read, tmp_path):
    with pytest.raises(tr.InputError, match="save it as UTF-8"):
        read("位置,温度,密度\n0,2,1\n1,1,1\n", encoding="gbk")
    (tmp_path / "e.toml").write_text('[temperature]\nfile = "温度.csv"', "gbk")
    with pytest.raises(tr.InputError, match=r"no such file.*save it as UTF-8"):
        tr.load_engine(tmp_path / "e.toml")
