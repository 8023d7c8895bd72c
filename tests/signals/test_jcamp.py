"""JCAMP-DX in each of its spellings, read, refused and written back."""

import logging
import re

import numpy as np
import pandas as pd
import pytest

import harmoniq_cirq as hq

Y = np.array([12, 15, 18, 21, 21, 21, -7, 0, 53, 50])
PLAIN = "200 12 15 18 21 21\n190 21 -7 0 53 50\n"
DIFFERENCES = "200A2LU%\n192B1%k8PN3l $$ a peak\n182E0\n"


def block(data, table="XYDATA=(X++(Y..Y))", title="quartz", last="91.0"):
    return (
        f"##TITLE={title}\n##JCAMP-DX=4.24 $$ by hand\n##X_UNITS=1/CM\n##XFACTOR=0.5\n"
        f"##Y Factor= 0.25\n##FIRSTX=100.0\n##LASTX={last}\n##FIRSTY=3\n##NPOINTS=10\n"
        f"##{table}\n{data}##END=\n"
    )


def linked(*blocks):
    return f"##TITLE=all\n##JCAMP-DX=5.01\n##DATA TYPE=LINK\n{''.join(blocks)}##END=\n"


def pairs(form):
    return "".join(form.format(x=200 - 2 * k, y=y) for k, y in enumerate(Y)) + "\n"


def with_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text)


SPELLINGS = {
    "AFFN": block(PLAIN),
    "AFFN with commas and exponents": block("200,1.2E+01,15,18,21,21\n1.9E2,21,-7,0,53,5e1\n"),
    "PAC": block("200+12+15+18+21+21\n190+21-7+0+53+50\n"),
    "SQZ": block("200A2A5A8B1B1\n190B1g@E3E0\n"),
    "SQZ that looks like an exponent": block("200 12 15 18 21 21 21-7 0\n184E3E0\n"),
    "SQZ and DUP": block("200A2A5A8B1U\n188g@E3E0\n"),
    "DIF": block("200A2LLL%\n192B1%k8PN3l\n182E0\n"),
    "DIF and DUP": block(DIFFERENCES),
    "DUP of a check value": block("200A2LU\n194B1Ug@E3E0\n"),
    "decimal commas": with_commas(block(re.sub(r"(\d+)", r"\1.0", PLAIN))),
    "decimal commas in the data alone": block(re.sub(r"(\d+)", r"\1,0", PLAIN)),
    "pairs": block(pairs("{x},{y}; "), "XYPOINTS=(XY..XY)"),
    "pairs with decimal commas": with_commas(block(pairs("{x}.0, {y}.0\n"), "XYDATA=(XY..XY)")),
    "pairs with only commas": block(pairs("{x},00,{y},00\n"), "XYPOINTS=(XY..XY)"),
    "beside peaks": linked(block("1,2 3,4\n", "PEAK TABLE=(XY..XY)"), block(PLAIN)),
}


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        (tmp_path / "in.jdx").write_text(content)
        return hq.read_signal_file(tmp_path / "in.jdx", **options)

    return read_content


@pytest.mark.parametrize("name", SPELLINGS)
def test_each_spelling_is_read_and_written_back(name, read, tmp_path):
    source = read(SPELLINGS[name])
    np.testing.assert_array_equal(source.signals, [Y / 4])
    for output in ("out.dx", "out.csv"):
        source.write(tmp_path / output, [Y / 7e9])
        np.testing.assert_array_equal(hq.read_signals(tmp_path / output), [Y / 7e9])
        written = (tmp_path / output).read_text()
        assert "##X_UNITS=1/CM" in written
        assert all(comment in written for comment in re.findall(r"\$\$.*", SPELLINGS[name]))
    table = pd.read_csv(tmp_path / "out.csv", comment="#")
    np.testing.assert_allclose(table.T, [100 - np.arange(10), Y / 7e9])


def test_the_header_follows_the_new_values(read, tmp_path):
    read(block(DIFFERENCES)).write(tmp_path / "out.jdx", [Y + 0.5])
    written = (tmp_path / "out.jdx").read_text()
    for line in ("##XFACTOR=1", "##YFACTOR=1", "##FIRSTY=12.5", "100 12.5 15.5", "92 53.5 50.5"):
        assert line in written.splitlines()


def test_an_uneven_axis_is_kept(read, tmp_path):
    x = 100 - np.arange(10) ** 2 / 9
    source = read(block("".join(f"{2 * at} {y}\n" for at, y in zip(x, Y, strict=True))))
    source.write(tmp_path / "out.jdx", source.signals)
    np.testing.assert_allclose(np.loadtxt(tmp_path / "out.jdx", comments="#").T, [x, Y / 4])


@pytest.mark.parametrize("form", ["{:.0f}", "{:.0f}.00", "{:.2E}"])
@pytest.mark.parametrize(("first", "step"), [(200, -0.4), (200.5, -1), (97.3, 0.7)])
def test_rounding_may_repeat_an_x(form, first, step, read):
    x = first + step * np.arange(10)
    rows = [f"{form.format(at)} {y}\n" for at, y in zip(x, Y, strict=True)]
    content = block("".join(rows), last=x[-1] / 2).replace("=100.0", f"={first / 2}")
    np.testing.assert_array_equal(read(content).signals, [Y / 4])


@pytest.mark.parametrize("run", [1, 2, 10])
def test_a_row_in_place_of_the_next_is_refused_among_whole_numbers(run, read):
    rows = [f"{100 + k} {' '.join(map(str, range(k, k + run)))}\n" for k in range(0, 50, run)]
    rows[2] = rows[1]
    head = "##TITLE=\n##JCAMP-DX=5\n##FIRSTX=100\n##LASTX=149\n##NPOINTS=50\n##XYDATA=(X++(Y..Y))\n"
    with pytest.raises(ValueError, match=f"row 9 fails .* {100 + run} again"):
        read(f"{head}{''.join(rows)}##END=\n")


def test_blocks_on_one_axis_are_signals_and_others_are_picked(read, tmp_path, caplog):
    other = PLAIN.replace("53", "54")
    wanted = np.where(Y == 53, 54, Y) / 4
    np.testing.assert_array_equal(read(linked(block(PLAIN), block(other))).signals, [Y / 4, wanted])
    content = linked(block(DIFFERENCES), block(other, title="dark", last="90.9"))
    with pytest.raises(ValueError, match=re.escape("--variable: 1 ('quartz'), 2 ('dark')")):
        read(content)
    with caplog.at_level(logging.INFO, "harmoniq_cirq"):
        source = read(content, variable="2")
    assert "skipped 1 other table" in caplog.text
    np.testing.assert_array_equal(source.signals, [wanted])
    source.write(tmp_path / "out.jdx", source.signals)
    assert block(DIFFERENCES) in (tmp_path / "out.jdx").read_text()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (block(DIFFERENCES.replace("192B1", "192B2")), "row 12 fails JCAMP-DX's check of Y"),
        (block("190 21 -7 0 53 50\n200 12 15 18 21 21\n"), "row 12 fails JCAMP-DX's check of X"),
        (
            block("200 1 2\n196 3 4\n196 3 4\n188 7 8\n184 9 5\n"),
            "row 13 fails JCAMP-DX's check of X",
        ),
        (block("200AJJ\n196CJj\n196CJj\n188CJJJ\n"), "row 13 fails JCAMP-DX's check of X"),
        (
            block(pairs("{x},{y}\n").replace("196,18", "198,15"), "XYPOINTS=(XY..XY)"),
            "row 13 fails",
        ),
        (block(PLAIN[:-4] + "\n"), "9 points, but ##NPOINTS is 10"),
        (block(pairs("{x},{y}\n")[:21], "XYPOINTS=(XY..XY)"), "3 points, but ##NPOINTS is 10"),
        (block("200A2s99999999999\n"), "runs past"),
        (block("200J2\n"), "no value for 'J2'"),
        (block(PLAIN.replace("53", "?")), "missing"),
        (block(PLAIN.replace("53", "5*")), "row 12 is no JCAMP-DX data"),
        (block(PLAIN).replace("##NPOINTS=10\n", ""), "lacks ##NPOINTS"),
        (block(PLAIN).replace("0.25", "much"), "##YFACTOR in row 5"),
        (block(PLAIN, "XYDATA=(XYZ..XYZ)"), "the form"),
        (block("", "NTUPLES=NMR SPECTRUM"), "NTUPLES"),
        (block("1,2 3,4\n", "PEAK TABLE=(XY..XY)"), "PEAK TABLE"),
    ],
    ids=lambda value: value[:30] if "##TITLE" not in value else "",
)
def test_faults_and_other_kinds_are_refused_by_name(content, message, read):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(content)


def test_a_table_with_such_comments_is_no_jcamp(read):
    assert read("##TITLE=two\n1,2,3\n4,5,7\n##END=\n").signals.shape == (2, 3)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Signals of length")
def test_denoise_takes_and_gives_jcamp(harmoniq, tmp_path):
    (tmp_path / "in.jdx").write_text(linked(block(DIFFERENCES), block(PLAIN.replace("53", "9"))))
    harmoniq("denoise in.jdx -k 1 --window paper -o out.jdx")
    wanted = hq.denoise([Y / 4, np.where(Y == 53, 9, Y) / 4], 1, None)
    np.testing.assert_allclose(hq.read_signals("out.jdx"), wanted)
