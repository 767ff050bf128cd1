import numpy as np
import pytest

from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.custom import formula, read_table, table
from heatengine.tables.reading import read_columns

X, VALUES = [0, 0.25, 1.5], [300.5, 1250, 310]
CLEAN = "x,T\n0,300.5\n0.25,1250\n1.5,310\n"
BODY = CLEAN.removeprefix("x,T\n")


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


SAME = {
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "code page": CLEAN.replace("x,T", "x (µm),Température (°K)").encode("cp1252"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "no header": BODY,
    "tabs": CLEAN.replace(",", "\t"),
    "aligned tabs": "0\t\t300.5\n0.25\t1250\n1.5\t\t310",
    "spaces": "x (m) T (K)\n" + BODY.replace(",", "   "),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "spaces and decimal commas": BODY.replace(",", " ").replace(".", ","),
    "quoted decimal commas": '"0","300,5"\n"0,25","1250"\n"1,5","310"',
    "title": "Run 3, 2 May\n\n" + CLEAN,
    "title that starts with a number": "2024 run 3\n" + CLEAN.replace(",", " "),
    "units row": "x,T\nm,K\n" + BODY,
    "comments": "# a\n% b\n@ c\n0,300.5 # cold\n\n,\n# more\n0.25,1250\n1.5,310\n",
    "margins": ",,,\n,x,T,\n,0,300.5,\n,0.25,1250,\n,1.5,310,\n",
    "descending": "1.5,310\n0.25,1250\n0,300.5",
    "exponents": "0. 3.005D+02\n25.*^-2 1.25*^3\n1.5d0 3.1E2",
    "value first": "T,x\n300.5,0\n1250,0.25\n310,1.5",
    "labels": "x,where,T\n0,left,300.5\n0.25,top,1250\n1.5,right,310",
    "pandas index": ",x,T\n0,0,300.5\n1,0.25,1250\n2,1.5,310",
    "pandas printout": "      x       T\n0  0.00   300.5\n1  0.25  1250.0\n2  1.50   310.0",
    "column named by a number": "x,300\n" + BODY,
    "pandas default header": "0,1\n0.0,300.5\n0.25,1250.0\n1.5,310.0",
    "r": '"pos" "T"\n"1" 0 300.5\n"2" 0.25 1250\n"3" 1.5 310',
    "cut along x": "% X   Y   T (K) @ t=1\n0 0 300.5\n0.25 0 1250\n1.5 0 310",
    "cut along y": "% X   Y   T (K)\n2 0 300.5\n2 0.25 1250\n2 1.5 310",
}


@pytest.mark.parametrize("form", SAME)
def test_resaved_table_reads_the_same(saved, form):
    assert read_table(saved(SAME[form])) == table(X, VALUES)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("1250", "inf"), "line 3: the value is inf"),
        (CLEAN.replace("1250", "1.7e308"), "line 3: the value is 1.7e"),
        (CLEAN.replace("1250", ""), "line 3: the value is nan or missing"),
        (CLEAN.replace("1250", "-4"), "line 3: the temperature is -4"),
        (CLEAN.replace("1250", "12_50"), "line 3: '12_50'"),
        (CLEAN.replace("0.25", "#N/A"), "line 3: x is nan"),
        (BODY.replace("300.5", "3OO"), "line 1: '3OO'"),
        (CLEAN.replace("\n0,", "\nO,"), "line 2: 'O'"),
        ("O.0" + BODY[1:], "line 1: 'O.0'"),
        (CLEAN + "1,305\n", "line 5: x turns back"),
        (CLEAN + "1.5,5\n1.5,6\n", "line 6: .*three different values"),
        (CLEAN + "2\n", "line 5: .*1 cell"),
        (CLEAN + "Total,5\n", "line 5: 'Total'"),
        ("0\t950\n1\t1,050\n2\t980", "line 2: .*decimals or thousands"),
        ("0;950\n0,5;1.050\n1;980", "line 2: .*mixes points and commas"),
        ("x,T\n0,0,300,5\n0,5,310,5\n1,0,300,5", "both decimals and columns"),
        ("x,a,b\n0,1,2\n1,3,4", r"2 \('a'\), 3 \('b'\)"),
        ("x,T,error\n0,300 K,2\n1,310 K,4", "several columns"),
        ("1\n2\n3", "fewer than two columns"),
        ("x,T\n0,1", "has 1"),
        ("", "no rows"),
        (b"PK\x03\x04\0\0", "as CSV"),
        (b"\x93NUMPY\x01", "not an array"),
    ],
)
def test_damaged_table_is_refused_with_its_line(saved, content, message):
    with pytest.raises(InputError, match=message):
        Engine(temperature=read_table(saved(content)))


def test_columns_by_name_or_position(saved):
    path = saved("a;Température (K);z\n5;2;0\n6;3;1".encode("cp1252"))
    for column in ("Température (K)", "temperature", 2, "2"):
        assert read_table(path, column, x_column="z") == table([0, 1], [2, 3])
    with pytest.raises(InputError, match="counted from 1"):
        read_table(path, column=0)


@pytest.mark.parametrize("array", [np.array([X, VALUES]), np.array([X, VALUES]).T])
def test_npy_in_either_orientation(tmp_path, array):
    np.save(tmp_path / "T.npy", array)
    assert read_table(tmp_path / "T.npy") == table(X, VALUES)


def test_long_table_keeps_its_line_numbers(saved):
    lines = [f"{i} {i / 7}" for i in range(40_000)]
    lines[30_000] = "# a pause"
    path = saved("\n".join(lines))
    columns = read_columns(path)
    assert np.array_equal(columns.lines, np.delete(np.arange(1, 40_001), 30_000))
    assert np.array_equal(columns.values[:, 1], (columns.lines - 1) / 7)
    with pytest.raises(InputError, match="more than 1,000 rows"):
        read_columns(path, max_rows=1000)


def test_plumed_header_gives_the_period_and_the_value_column(saved):
    header = "#! FIELDS q free der_q\n#! SET min_q -pi\n#! SET max_q pi\n#! SET periodic_q true\n"
    engine = Engine(read_table(saved(header + "-3.14159265 4 9\n-1 1 9\n1 2 9\n")))
    assert engine.length == 2 * np.pi
    x = np.array([-1, 0, 1, (1 + np.pi) / 2, np.pi])
    assert engine.potential_energy.value(x / engine.length) == pytest.approx([1, 1.5, 2, 3, 4])
    assert "straight line" in engine.notes[0]


def test_table_sits_at_x_modulo_the_length():
    engine = Engine(temperature=table([-1, 0.5, 0.5, 3], [2, 2, 5, 3]))
    assert np.array(engine.thermal_energy.jumps()).tolist() == [[0.125, 0.75], [2, 3], [5, 2]]
    assert "from 3 to 2 at the seam, x = -1" in engine.notes[0]


def test_end_is_snapped_only_if_it_misses_by_rounding():
    rounded = Engine(temperature=table([0, 3, 6.283], [2, 2, 1]), length=2 * np.pi)
    assert rounded.thermal_energy.jumps()[0].tolist() == [0]
    x = np.arange(100_000) / 100_000
    assert Engine(temperature=table(x, 2 - x), length=1).thermal_energy.jumps()[0].size == 0


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"potential": table([0, 1, 2], [0, 5, 3])}, "differ by 3.*add 1.5 to `load`"),
        ({"potential": table([0, 1, 1, 2], [0, 5, 3, 0])}, "jumps from 5 to 3 at x = 1"),
        ({"potential": table([0, 2], [0, 0]), "temperature": table([0, 1], [1, 2])}, "one ring"),
        ({"temperature": table([0, 2], [1, 2]), "length": 1}, "more than the period"),
    ],
)
def test_tables_that_do_not_fit_a_ring(fields, message):
    with pytest.raises(InputError, match=message):
        Engine(**fields)


def test_a_backslash_that_toml_has_eaten_is_named(tmp_path):
    with pytest.raises(InputError, match=r"no such file.*write / for"):
        read_table(tmp_path / "data\temp.csv")


def test_a_jump_in_the_potential_is_not_taken_for_a_tilt():
    with pytest.raises(InputError, match=r"jumps from 1 to 0 at x = 0\.5"):
        Engine(potential=table([0, 0.5, 0.5, 0.9], [1, 1, 0, 0]), length=1)
    with pytest.raises(InputError, match=r"jumps from 1 to 0 at x = 0\.5"):
        Engine(potential=formula("where(x < 0.5, 1, 0)"))
