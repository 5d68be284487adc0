import csv
import io
import tracemalloc

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beamsmith
from beamsmith import limits
from beamsmith.errors import BeamsmithWarning, InputError
from beamsmith.formats.codes import Hardware, format_codes, to_codes
from beamsmith.formats.roles import TableOptions
from beamsmith.formats.sources import format_sources
from beamsmith.formats.table import format_table, read_positions, read_weights
from support import SHARED, needs_shared

POSITIONS = [[0, 0, 0], [1.5, 0, 0], [-0.25, 2, 0]]
WEIGHTS = [1, 0.1j, -0.01]


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8", newline="")
        return tmp_path / "table.csv"

    return save


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n0,0\n1.5,0\n-0.25,2\n",
        "0,0\n1.5,0\n-0.25,2",
        "0, 0\n1.5 ,0\n-0.25, 2,\n",
        "0 0\n1.5,0\n-0.25, 2\n",
        "  0   0\n\n 1.5\t0\n-0.25 2 # the odd one\n",
        "0;0\n1,5;0\n-0,25;2\n",
        "0 0\n1,5 0\n-0,25 2\n",
        "0\t0\n1,5\t0\n−0,25\t2\n",
        'X,Y\n"0","0"\n"1,5","0"\n"-0,25","2"\n',
        "Y;X\n0;0\n;\n0;1,5\n2;-0,25\n",
        "sep=;\nx;y\n0;0\n1,5;0\n-0,25;2\n",
        "| x | y |\n|---|---|\n| 0 | 0 |\n| 1.5 | 0 |\n| -0.25 | 2 |\n",
        "My array, 3 elements\n\nx,y\n0,0\n1.5,0\n-0.25,2\n",
        "Layout 2024\n0 0\n1.5 0\n-0.25 2\n",
        "The station layout\n0 0\n1.5 0\n-0.25 2\n",
        "My array,,\nFrequency,2.4,GHz\nid,x,y\n1,0,0\n2,1.5,0\n3,-0.25,2\n",
        "Positions\n0,0\n1.5,0\n-0.25,2\n",
        "# y x\n0 0\n0 1.5\n2 -0.25\n",
        "#,x,y\n1,0,0\n2,1.5,0\n3,-0.25,2\n",
        "a 0 0\nb 1.5 0\nc -0.25 2\n",
        "1 0 0 0\n2 1.5 0 0\n3 -0.25 2 0\n",
        ",x,y\n0,0,0\n1,1.5,0\n2,-0.25,2\n",
        ",,\n,x,y\n,0,0\n,1.5,0\n,-0.25,2\n",
        "East,North,Note\n0,0,centre\n1.5,0\n-0.25,2,\n",
        'name,X position,Y position\n"two\nlines",0,0\nb,1.5,0\nc,-0.25,2\n',
        "X position  Y position\n0  0\n1.5  0\n-0.25  2\n",
        "Element #,x,y\nAnt #1,0,0\nAnt #2,1.5,0 # spare, for now\nAnt #3,-0.25,2\n",
        "N,E\n0,0\n0,1.5\n2,-0.25\n",
        "####\n#NOTE\n0 0\n1.5 0 #2\n-0.25 2\n",
    ],
)
def test_every_form_gives_the_positions_of_a_clean_file(saved, text):
    table = read_positions(saved(text))
    assert table.positions.tolist() == POSITIONS
    assert table.unit is None


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("x (mm),y (mm)", "mm"),
        ("X[m],Y[m]", "m"),
        ("x_in,y_in", "in"),
        ("x/λ,y/λ", "wavelength"),
        ("xPos (Meters),yPos (Meters)", "m"),
        ("x in cm,y in cm", "cm"),
        ("x,y\nmm,mm", "mm"),
    ],
)
def test_the_header_gives_the_unit(saved, header, unit):
    table = read_positions(saved(f"{header}\n0,0\n1.5,0\n-0.25,2\n"))
    assert (table.positions.tolist(), table.unit) == (POSITIONS, unit)


@pytest.mark.parametrize(
    "text",
    ['x,y\n"1,250.5","1,000"', "x;y\n1.250,5;1.000", "x;y\n1 250,5;1\xa0000", "x;y\n1'250.5;1000"],
)
def test_thousands_may_be_grouped(saved, text):
    assert read_positions(saved(text)).positions.tolist() == [[1250.5, 1000, 0]]


def test_columns_in_different_units_are_brought_to_one(saved):
    table = read_positions(saved("x (cm) y (mm)\n1 20\n"))
    assert (table.positions.tolist(), table.unit) == ([[1, 2, 0]], "cm")


def test_a_layout_is_neither_mirrored_nor_reordered(saved):
    assert read_positions(saved("0,0\n1,0\n0,2\n")).positions[:, :2].tolist() == [
        [0, 0],
        [1, 0],
        [0, 2],
    ]


@pytest.mark.parametrize(
    ("text", "message", "cure", "x"),
    [
        ("0,0\n0,5\n1,0\n", "`decimal", {"decimal": ","}, [0, 0.5, 1]),
        ("0,0\n0,5\n1,0\n", "`decimal", {"decimal": "."}, [0, 0, 1]),
        ("x\ty\n1,250\t0\n2,500\t0\n", "thousands", {"decimal": "."}, [1250, 2500]),
        ("1 0.0\n2 0.5\n3 1.0\n4 1.5\n", "`columns", {"columns": {"x": 2}}, [0, 0.5, 1, 1.5]),
        ("p,q\n1,2\n", "`columns", {"columns": {"x": "Q"}}, [2]),
        ("x,east\n1,2\n", "both `x` and `east`", {"columns": {"x": "east"}}, [2]),
    ],
)
def test_a_doubt_names_the_key_that_settles_it(saved, text, message, cure, x):
    with pytest.raises(InputError, match=message):
        read_positions(saved(text))
    assert read_positions(saved(text), TableOptions(**cure)).positions[:, 0].tolist() == x


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n0,0\n1,oops\n2,0\n", "line 3: column `y`: expected a number"),
        ("x,y\noops,oops\n1,0\n2,0\n", "line 2"),
        ("x,y\nnan,nan\n1,0\n2,0\n", "line 2"),
        ("nan nan\n1.5 0\n2 0\n", "line 1"),
        ("0.5 O.5\n1.5 0\n2 0\n", "line 1"),
        ("x,y\n0,0\n1,\n2,0\n", "line 3"),
        ("0.5 0 0\n1.5 0 0\n2.5 0", "line 3"),
        ("x,y\n0,5,1,5\n2,5,3,5\n", "line 2"),
        ("x;y\n1.5;0\n2,5;0\n", "`decimal"),
        ("x (furlong),y\n1,2\n", "unknown unit"),
        ("name,x\na,1\nb,2\nTotal,3\n", "line 4: `Total` is a summary"),
        ("x y z\n1 2 3\n1 3\n4 5 6\n", "line 3"),
        ("0,0,centre\n1.5,0\n2,0\n", "line 1: this row has 3 cells"),
        ("0.5 the first\n1.5\n2\n", "line 1"),
        ("the centre 0 0\nb 1.5 0\nc 2 0\n", "line 1"),
        ("x,y\n0,0\n#N/A,1\n2,0\n", "line 3: .*#N/A"),
        ("0.5\n#DIV/0!\n2\n", "line 2"),
        ("x;y\n0;0\n#####;1\n2;0\n", "line 3"),
        ("x,y\n1,2\n\nx,y,z\n1,1,1\n2,2,2\n", "line 4: a second table"),
        ("1+0j\n0.5-0.5j\n", "two columns"),
        ("x,y\n", "no rows"),
        ("", "no rows"),
        ("x,y,z\n3826923.9,460915.1,5064643.2\n", "earth_centered"),
    ],
)
def test_a_damaged_table_is_refused_with_its_place(saved, text, message):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        read_positions(saved(text))


def test_a_unit_in_the_spec_may_not_contradict_the_file(saved):
    with pytest.raises(InputError, match="is in mm, but `unit` says m"):
        read_positions(saved("x (mm)\n1\n"), unit="m")


def test_rows_can_be_filtered(saved):
    path = saved("site,kind,x\nA,1,1\nB,1.0,2\nb,2,3\nC,1,4\n")
    options = TableOptions(where={"SITE": ["b", "C"], "kind": 1})
    assert read_positions(path, options).positions[:, 0].tolist() == [2, 4]
    with pytest.raises(InputError, match="never D; it holds `A`, `B`"):
        read_positions(path, TableOptions(where={"site": "D"}))


def test_earth_centred_positions_turn_to_east_north_and_up(saved):
    # On the equator at 90° east, east is −x, north is +z and up is +y.
    path = saved("x,y,z\n-1,6378140,2\n1,6378134,-2\n")
    turned = read_positions(path, earth_centered=True).positions
    np.testing.assert_allclose(turned, [[1, 2, 3], [-1, -2, -3]], atol=1e-6)
    path = saved("x,y,z\n-1,3,2\n1,-3,-2\n")
    np.testing.assert_allclose(read_positions(path, site=(0, 90)).positions, turned, atol=1e-6)
    with pytest.raises(InputError, match="`site"):
        read_positions(path, earth_centered=True)


def test_a_workbook_reads_like_text(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    page = book.create_sheet("Layout")
    for row in (["My array"], [], ["X (mm)", "Y (mm)"], [0, 0], [1.5, 0], [], ["-0.25", 2]):
        page.append([None, *row])
    book.save(tmp_path / "a.xlsx")
    table = read_positions(tmp_path / "a.xlsx")
    assert (table.positions.tolist(), table.unit) == (POSITIONS, "mm")

    book.create_sheet("Old").append([7, 8])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="set `sheet`"):
        read_positions(tmp_path / "a.xlsx")
    assert read_positions(tmp_path / "a.xlsx", TableOptions(sheet="Old")).positions[0, 1] == 8

    book["Old"].append(["=A1+1", "=B1"])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="A2 has no value"):
        read_positions(tmp_path / "a.xlsx", TableOptions(sheet="Old"))

    (tmp_path / "a.xlsx").write_bytes((tmp_path / "a.xlsx").read_bytes()[:900])
    with pytest.raises(InputError, match="not a readable"):
        read_positions(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    ("name", "top", "row"),
    [
        ("a.csv", "Station 7\nx,y\nmm,mm\n", "1.5,2.5\n"),
        ("a.txt", "", "1.5 2.5\n"),
        ("index.txt", "Source Name File Name X Y Z\n", "a b 1 2 3\n"),
    ],
)
def test_a_row_too_many_is_refused_in_little_memory(tmp_path, name, top, row):
    (path := tmp_path / name).write_text(top + row * 1_000_001)
    analyze, spec = beamsmith.analyze, {"array": {"layout": "file", "path": path}}
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit is 1,000,000, and this has 1,000,001"):
            analyze(spec)
        assert tracemalloc.get_traced_memory()[1] < 5 * path.stat().st_size
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("row", ["a,1.5,2\n", "a,1.5,2\n\n# row 5\n,,\n", '"a 1\nb 2",1.5,2\n'])
def test_only_rows_of_data_count_toward_the_limit(saved, monkeypatch, row):
    monkeypatch.setattr(limits, "ELEMENTS", limits.Limit("elements", 1000))
    top = "Station 7\nFrequency,2.4,GHz\nname,x,y\n"
    assert len(read_positions(saved(top + row * 1000)).positions) == 1000
    with pytest.raises(InputError, match="has 1,001"):
        read_positions(saved(top + row * 1001))


@pytest.mark.parametrize(
    ("top", "row"), [([["Frequency", 2.4], ["x", "y"]], [1.5, 2]), ([["x", "y"]], ["1mm", "2mm"])]
)
def test_a_workbook_is_counted_before_it_is_opened(tmp_path, monkeypatch, top, row):
    monkeypatch.setattr(limits, "ELEMENTS", limits.Limit("elements", 300))
    book = openpyxl.Workbook()
    for count in (300, 301):
        page = book.create_sheet(f"of {count}")
        for cells in [*top, *[row] * count]:
            page.append(cells)
        page["A400"].number_format = "0.0"  # a style alone makes no row
    book.save(path := tmp_path / "a.xlsx")
    assert len(read_positions(path, TableOptions(sheet="of 300")).positions) == 300
    monkeypatch.delattr(openpyxl, "load_workbook")
    for sheet in ("of 301", 3, None):
        with pytest.raises(InputError, match="has 301"):
            read_positions(path, TableOptions(sheet=sheet))


def test_a_number_in_a_workbook_is_never_taken_for_thousands(tmp_path):
    book = openpyxl.Workbook()
    for row in (["x"], [1.125], ["2,5"]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="line 3: the comma"):
        read_positions(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    "text",
    [
        "abs(w),angle(w)\n1,0\n0.1,90\n0.01,180\n",
        "Source,Magnitude,Phase\n1,1,0\n2,0.1,90\n3,0.01,180\n",
        "attenuation,phase\n0,0\n-20,90\n-40,180\n",
        "amplitude,phase_deg\n1,0\n0.1,90\n0.01,180\n",
        "Mag;Phase\n1;0\n0,1;90\n0,01;-180\n",
        "Amplitude (dB),Phase [rad]\n0,0\n-20,1.57079633\n-40,3.14159265\n",
        "amp_dB phase(°)\n0 0\n-20 90\n-40 180\n",
        "Amp (dB)\tPhase (Degrees)\n0\t0\n-20\t90\n-40\t180\n",
        "attenuation_db,phase_deg\n0,0\n20,90\n40,180\n",
        "Power (W),Phase (deg)\n1,0\n1e-2,90\n1e-4,180\n",
        "Re,Im\n1,0\n0,0.1\n-0.01,0\n",
        "Re(w),Im(w)\n1,0\n0,0.1\n-0.01,0\n",
        "# note\nx,weight_real,weight_imag,weight_mag\n0,1,0,1\n1,0,.1,.1\n2,-.01,0,.01",
        "Source,Magnitude,Phase\nP1:1,1,0deg\nP2:1,0.01,90deg\nP3:1,0.0001,180deg\n",
        "Source,Magnitude,Phase\nP1:1,1V,0deg\nP2:1,0.1V,90deg\nP3:1,0.01V,180deg\n",
    ],
)
def test_every_form_gives_the_weights_of_a_clean_file(saved, text):
    np.testing.assert_allclose(read_weights(saved(text)).weights, WEIGHTS, atol=1e-9)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("1 0\n0.1 90\n0.01 180\n", {"amplitude": 1, "phase_deg": 2}),
        ("1 0\n0 0.1\n-0.01 0\n", {"real": 1, "imag": 2}),
        ("amp,phase\n1,0\n.1,1.57079633\n.01,3.14159265\n", {"phase_rad": "phase"}),
        ("angle_deg,amp,phase\n7,1,0\n8,.1,90\n9,.01,180\n", {"phase": 3}),
        ("Gain (dB),phase,weight\n3,0,1\n3,90,.1\n3,180,.01\n", {"amplitude": 3}),
        ("amp,phase,attenuation\n1,0,0\n1,90,20\n1,180,40\n", {"attenuation_db": 3}),
        ("amp,phase\n0,0\n-20,90\n-40,180\n", {"amplitude_db": "amp"}),
    ],
)
def test_doubtful_weights_are_settled_by_naming_the_columns(saved, text, columns):
    with pytest.raises(InputError, match="`columns"):
        read_weights(saved(text))
    weights = read_weights(saved(text), TableOptions(columns=columns)).weights
    np.testing.assert_allclose(weights, WEIGHTS, atol=1e-9)


@pytest.mark.parametrize("text", ["real,phase_deg\n1,20\n", "weight,db\n1e400,0\n"])
def test_half_a_weight_is_not_silently_taken_for_the_whole(saved, text):
    with pytest.raises(InputError):
        read_weights(saved(text))


@pytest.mark.parametrize(
    ("text", "weights"),
    [("attenuation\n-20\n20\n", [10, 0.1]), ("real,imag,enabled\n1,2,1\n1,1,0\n", [1 + 2j, 0])],
)
def test_signs_and_switches_count(saved, text, weights):
    np.testing.assert_allclose(read_weights(saved(text)).weights, weights)


@pytest.mark.parametrize(
    "rows",
    [
        ("1V,0deg,0", "1V,90deg,1", "2V,180deg,0"),
        ("1V,0deg,False", "1V,90deg,TRUE", "2V,180deg,false"),
        ("1V,0deg,", ",,yes", "2V,180deg,no"),
        ("1000mV,0deg,0", "N/A,N/A,1", "2V,180deg,0"),
    ],
)
def test_a_terminated_port_is_not_driven(saved, rows):
    lines = [f"P{n}_T1,{row},50ohm,0ohm" for n, row in enumerate(rows, 1)]
    path = saved("\n".join(["Source,Magnitude,Phase,Terminated,Resistance,Reactance", *lines]))
    np.testing.assert_allclose(read_weights(path).weights, [1, 0, -2], atol=1e-12)


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("Source,Magnitude,Phase\n1:1,90mW,0deg\n2:1,4W,0deg\n3:1,0,0", [0.3, 2, 0]),
        ("Source,Magnitude,Phase\n1:1,10dBm,0deg\n2:1,400uW,0deg\n3:1,0dBW,0", [0.1, 0.02, 1]),
        ("power (mW)\n4\n0.009W\n20dBm", [2, 3, 10]),
        ("amp,phase\n300mV,90deg\n2V,3.14159265359rad", [0.3j, -2]),
    ],
)
def test_a_column_of_weights_may_mix_units(saved, text, weights):
    np.testing.assert_allclose(read_weights(saved(text)).weights, weights, atol=1e-9)


@pytest.mark.parametrize(
    ("text", "x", "unit"),
    [("x\n5mm\n2cm\n0", [0.5, 2, 0], "cm"), ("x (mm)\n5\n1in\n0.1m", [5, 25.4, 100], "mm")],
)
def test_a_column_of_positions_may_mix_units(saved, text, x, unit):
    table = read_positions(saved(text))
    assert (table.positions[:, 0], table.unit) == (pytest.approx(x), unit)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("amp\n1V\n2W\n1V", "line 3: .*`2W` cannot be converted"),
        ("amp\n-3dB\n2W", "line 3: .*`2W` cannot be converted"),
        ("power\n1W\n2\n5mW", "line 3: .*`2` needs a unit"),
        ("power\n1\n250mW", "line 2: .*`1` needs a unit"),
        ("power\n1W\n2MW", "line 3: .*milli or mega"),
        ("power\n1W\n9999dBm", "line 3: .*beyond 2000 dB"),
        ("attenuation\n1W\n3dBm", "holds watts"),
        ("amp,terminated\n1,0\n1,maybe", "line 3: column `terminated`"),
        ("amp,terminated\n1,1\n,0\n1,0", "line 3: column `amp`"),
    ],
)
def test_units_and_switches_are_never_guessed(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_weights(saved(text))


@pytest.mark.parametrize(
    ("read", "text", "options", "unused"),
    [
        (read_weights, "amplitude,phse\n1,0\n1,1", {}, ["`phse`"]),
        (read_weights, "amp,phse\n1,20", {"columns": {"amplitude_db": 1}}, ["`phse`"]),
        (read_weights, "amp,phase,delay,state\n1,20,3,off", {}, ["`delay`", "`state`"]),
        (read_weights, "x,re,im,mag\n0,1,0,2", {}, ["`x`", "`mag`"]),
        (read_weights, "amp,terminated,resistance\n1,0,50\n1,1,75", {}, ["`resistance`"]),
        (read_weights, "amp,terminated,resistance\n1,0,50\n1,0,75", {}, []),
        (read_weights, "element,x,y,z,amplitude,phase_deg,x_m\n1,2,3,4,5,6,7", {}, []),
        (read_positions, "x,y,Höhe,site\n1,2,3,A", {"where": {"site": "A"}}, ["`Höhe`"]),
        (read_positions, "x,y,z,u,v\n1,2,3,4,5", {}, ["`u`", "`v`"]),
        (read_positions, "x,y,u,v\n1,2,3,4", {"columns": {"x": "u", "y": "v"}}, []),
        (read_positions, "a 0.5 2 left\nb 1.5 2 right", {}, ["column 4"]),
        (read_positions, ",id,name,x,x_mm,note\n0,1,a,1,2,\n1,2,b,2,4,", {}, []),
        (read_positions, "id,name,x\n2,a,1\n1,b,2", {}, ["`id`"]),
        (read_positions, "x (m),x offset (mm)\n1,2", {}, ["`x offset (mm)`"]),
    ],
)
def test_every_column_that_is_dropped_is_named(saved, read, text, options, unused):
    assert list(read(saved(text), TableOptions(**options)).unused) == unused


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("name,x\nA,1.5\n#2,2.5\nC,3.5", "line 3"),
        ("name;x;note\n#A;0,5\nB;1,5;a\n%C;2,5;b\nD;3,5;c", "lines 2, 4"),
        ("id,x\n1,1.5\n#spare,2.5\n3,3.5", "line 3"),
        ('name,x\nA,1.5\n// "B, old",2.5\nC,3.5', "line 3"),
        ("1.5 0\n" + "# a remark\n" * 300 + "# 2.5 0\n3.5 0", "line 302"),
    ],
)
def test_a_comment_that_is_a_whole_row_draws_a_warning(saved, text, lines):
    with pytest.warns(BeamsmithWarning, match=f"table.csv: {lines}: .* comment"):
        assert read_positions(saved(text)).positions[:, 0].tolist() == [1.5, 3.5]


def test_a_name_in_quotes_and_a_remark_with_numbers_draw_none(saved):
    text = '# 2 rows, 2.4 GHz\n# 2024\n#\nname,x,y\n"#1",1,0\n# pitch,0.5\n"#2",2,0\n'
    assert read_positions(saved(text)).names == ("#1", "#2")


@given(st.lists(st.tuples(*[st.floats(-1e5, 1e5)] * 3), min_size=1, max_size=6))
def test_positions_survive_the_round_trip(tmp_path_factory, points):
    path = tmp_path_factory.mktemp("table") / "a.csv"
    path.write_text(format_table(dict(zip("xyz", np.transpose(points), strict=True))))
    assert np.array_equal(read_positions(path).positions, points)


def test_names_stay_plain_text(saved):
    names = ["=1+1", "<script>", "two\nlines", "@sum", "#5", "a,b", "-x"]
    text = format_table({"name": names, "x": range(7)})
    cells = [row[0] for row in csv.reader(io.StringIO(text))][1:]
    assert cells == ["'=1+1", "<script>", "two lines", "'@sum", "'#5", "a,b", "'-x"]
    assert read_positions(saved(text)).names == tuple(name.replace("\n", " ") for name in names)


@pytest.mark.parametrize(
    ("terminal", "row"), [(False, "b:1,0.25W,-90deg"), (True, "b:1,0.5V,-90deg")]
)
def test_edit_sources_hold_power_or_volts_and_read_back(saved, terminal, row):
    text = format_sources(np.array([1, -0.5j]), ["A[1,1]a:1", "b:1"], terminal=terminal)
    assert text.splitlines()[2].startswith(row)
    table = read_weights(saved(text))
    np.testing.assert_allclose(table.weights, [1, -0.5j], atol=1e-12)
    assert table.names == ("A[1,1]a:1", "b:1")


def test_codes_are_the_nearest_that_the_hardware_has(saved):
    weights = np.array([2, 2 * 10 ** (-3.1 / 20) * np.exp(-1j * np.radians(50)), 0, 2e-3j])
    codes = to_codes(weights, Hardware(3, 0.5, attenuator_bits=6))
    assert codes.phase.tolist() == [0, 7, 0, 2]
    assert codes.attenuator.tolist() == [0, 6, 0, 63]
    assert to_codes(weights, Hardware(3, 0.5, phase_lags=True)).phase.tolist() == [0, 1, 0, 6]
    expected = [1, 10**-0.15 * np.exp(-0.25j * np.pi), 0, 1j * 10 ** (-31.5 / 20)]
    np.testing.assert_allclose(
        read_weights(saved(format_codes(codes))).weights, expected, atol=1e-9
    )


@needs_shared
def test_the_sample_layouts_load_and_lie_flat():
    folder = SHARED / "samples/layouts"
    station = TableOptions(where={"STATION": "CS001", "ANTENNA-TYPE": "LBA"})
    tables = {
        2587: read_positions(folder / "oskar_station_layout.txt"),
        256: read_positions(folder / "ska_aavs2_antenna_locations.txt"),
        96: read_positions(
            folder / "lofar_etrs-antenna-positions.csv", station, earth_centered=True
        ),
        262: read_positions(folder / "mwa_ant_pos.csv", site=(-26.7033, 116.6708)),
    }
    for count, table in tables.items():
        heights = table.positions[:, 2]
        assert len(heights) == count
        assert np.median(abs(heights - np.median(heights))) < 2e-3 * np.ptp(table.positions[:, 0])
