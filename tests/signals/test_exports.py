"""Which way a table is read without flags, its decimal commas, and numbers round its data."""

import logging
import re

import numpy as np
import pandas as pd
import pytest

import harmoniq_cirq as hq

LENGTH = 120
PIXELS = np.arange(LENGTH)
NANOMETRES = 400 + 0.37 * PIXELS - 1e-4 * PIXELS**2
A, B = (1000 + np.random.default_rng(0).normal(0, 30, (2, LENGTH))).round(3)
DARK = np.zeros(LENGTH)
BEGIN, END = ">>>>>Begin Spectral Data<<<<<\n", ">>>>>End Spectral Data<<<<<\n"


def rows(form, x=NANOMETRES, a=A, decimal="."):
    lines = (form.format(k=k, x=x[k], w=1e7 / NANOMETRES[k], a=a[k], b=B[k]) + "\n" for k in PIXELS)
    return "".join(lines).replace(".", decimal)


PAIRS = rows("{x:.2f}\t{a}")
CALIBRATION = ">>>>>Begin Calibration Data<<<<<\n{}>>>>>End Calibration Data<<<<<\n"
EXPORTS = {
    "no names": (PAIRS, [A]),
    "unknown names": (f"Integration: 10\n{BEGIN}W\tS\n{PAIRS}{END}", [A]),
    "a dark column": ("W\tD\tR\tS\n" + rows("{x:.2f}\t0.0\t{a}\t{b}"), [DARK, A, B]),
    "a falling axis": (rows("{x:.1f},{a},{b}", 1e7 / NANOMETRES), [A, B]),
    "repeats from rounding": (rows("{x:.0f} {a}"), [A]),
    "jittered steps": (
        rows("{x:.3f} {a}", np.random.default_rng(1).uniform(0.1, 1, LENGTH).cumsum()),
        [A],
    ),
    "detectors that overlap": (rows("{x:.2f} {a}", NANOMETRES - 3 * (PIXELS > 60)), [A]),
    "the axis last": (rows("{a};{x:.2f}", decimal=","), [A]),
    "pixels and wavelengths": (rows("{k},{x:.2f},{a},{b}"), [A, B]),
    "wavenumbers too": (rows("{x:.2f} {w:.2f} {a}"), [A]),
    "grouped digits": (rows("{w:,.2f};{a}"), [A]),
    "whole wavelengths": ("x,S,R\n" + rows("{x},{a},{b}", 400 + PIXELS), [A, B]),
    "an axis for each signal": (rows("{x:.2f},{a},{x:.2f},{b},"), [A, B]),
    "pixels without a wavelength": (
        "Pixel;Wavelength;S;R\n" + rows("{k};{x:.2f};{a};{b}").replace("400.00", ""),
        [A, B],
    ),
    "many named spectra": ("nm" + ",S" * 16 + "\n" + rows("{x:.2f}" + ",{a}" * 16), [A] * 16),
    "a mark that only the axis shows": (
        rows("{x:.2f}\t{a}", a=A / 1000 // 0.01 + 0.125, decimal=","),
        [A / 1000 // 0.01 + 0.125],
    ),
    "spaced decimal commas": (rows("{x:.2f}, {a}", decimal=","), [A]),
    "a footer with a number": (rows("{x:.2f} {a}") + ": 1\n", [A]),
    "a second block": (BEGIN + PAIRS + END + CALIBRATION.format("0.5\n" * LENGTH), [A]),
    "a second block with commas": (
        BEGIN + rows("{x:.2f} {a}", decimal=",") + END + CALIBRATION.format("0,5\n" * 200),
        [A],
    ),
    "a second block with an axis": (
        BEGIN + PAIRS + END + CALIBRATION.format(rows("{x:.2f}\t{b}")),
        [A],
    ),
    "a table of peaks": (f"nm\tAbs\n{PAIRS}\nPeaks\n410.5\t3.1\n431.0\t2.2\n", [A]),
    "numbers in the header": (f"UV 4\nscan\n900\n1\n#GR\nNM\n1.0\n{LENGTH}\n#DATA\n{PAIRS}", [A]),
}


@pytest.fixture
def read(tmp_path, caplog):
    def read_content(content, **options):
        (tmp_path / "in.txt").write_text(content)
        with caplog.at_level(logging.INFO, "harmoniq_cirq"):
            return hq.read_signal_file(tmp_path / "in.txt", **options)

    return read_content


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_needs_no_flag_and_is_given_back(name, read, tmp_path):
    content, wanted = EXPORTS[name]
    np.testing.assert_array_equal(read(content, columns=True).signals, wanted)
    source = read(content)
    np.testing.assert_array_equal(source.signals, wanted)
    source.write(tmp_path / "out.txt", source.signals)
    assert (tmp_path / "out.txt").read_text() == content
    source.write(tmp_path / "out.csv", source.signals / 3)
    np.testing.assert_array_equal(hq.read_signals(tmp_path / "out.csv"), source.signals / 3)


@pytest.mark.parametrize(
    ("name", "notice"),
    [
        ("a dark column", "use --rows"),
        ("a footer with a number", "footer, row 121, from ': 1' on"),
        ("a second block", "footer, rows 122 to 244 (120 of them numbers)"),
        ("numbers in the header", "header, rows 1 to 8 (4 of them numbers)"),
        ("spaced decimal commas", "decimal marks"),
    ],
)
def test_what_was_skipped_or_guessed_is_said(name, notice, read, caplog):
    read(EXPORTS[name][0])
    assert notice in caplog.text


@pytest.mark.parametrize(
    ("form", "wanted"),
    [
        ("{x:.2f},{a:.3f}", [A]),
        ("{x:.2f},{a:.3f},{b:.3f},", [A, B]),
        ("{x:.1f},{a:.0f}", [A.round()]),
        ("{k},{a:.6E}", [A]),
        ("1{k:03},{a:.1f}", [[float(f"{a:.1f}") for a in A]]),
        ("{x:.2f},\t{a:.3f}", [A]),
    ],
)
def test_commas_that_separate_and_mark_decimals(form, wanted, read, tmp_path):
    content = rows(form, decimal=",")
    for options in ({}, {"decimal": ","}):
        source = read(content, **options)
        np.testing.assert_array_equal(source.signals, wanted)
    source.write(tmp_path / "out.csv", source.signals)
    axis = [float(line.split(",")[0]) for line in rows(form).splitlines()]
    written = pd.read_csv(tmp_path / "out.csv", header=None).dropna(axis=1)
    np.testing.assert_allclose(written.T, [axis, *wanted])


@pytest.mark.parametrize(
    ("content", "message", "options", "wanted"),
    [
        (
            rows("{x:.1f},{a:.1f}", 400 + PIXELS, A.round(1), decimal=","),
            "--decimal ,",
            {"decimal": ","},
            [A.round(1)],
        ),
        (rows("{a:.3f}", decimal=","), "--decimal ,", {"decimal": ","}, [A]),
        (rows("{x:.2f}" + " {a}" * 9), "use --columns", {"columns": True}, [A] * 9),
        (PAIRS + "Sample\n" + rows("{x:.2f}\t{b}"), "2 (rows 122 to 241)", {"variable": "2"}, [B]),
        (PAIRS * 2, "back at row 121", {"columns": True, "label_column": 0}, [[*A, *A]]),
        (f"2048\t1\n{PAIRS}", "--skip-rows", {"skip_rows": 1}, [A]),
    ],
    ids=["commas", "one column", "wide", "two tables", "two scans", "a header of numbers"],
)
def test_doubt_is_refused_with_the_flag_that_settles_it(content, message, options, wanted, read):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(content)
    np.testing.assert_array_equal(read(content, **options).signals, wanted)


@pytest.mark.slow
@pytest.mark.parametrize("row", [0, 60, 110, LENGTH - 1])
@pytest.mark.parametrize(
    "fault", ["{x}\tNaN", "{x}", "{x}\t1\t2", "{x}O\t5", "about about {x}\t5", "\t5"]
)
def test_a_faulty_row_never_passes_for_the_edge_of_a_block(row, fault, read):
    lines = PAIRS.splitlines()
    lines[row] = fault.format(x=lines[row].split()[0])
    with pytest.raises(ValueError, match=r"row \d"):
        read("\n".join([*lines, END, CALIBRATION.format("0.5\n" * 3)]))


def test_text_amid_a_spectrum_is_no_footer(read):
    lines = PAIRS.splitlines(keepends=True)
    with pytest.raises(ValueError, match="row 111"):
        read("".join([*lines[:110], "Overflow\n", *lines[110:]]))


@pytest.mark.slow
def test_short_signals_stay_in_rows(read):
    rng = np.random.default_rng(0)
    table = rng.normal(size=(300, 4))
    whole = rng.integers(0, 200, (300, 4))
    decays = np.exp(-np.outer(np.linspace(1, 2, 300), [1, 2, 3, 4]))
    labelled = np.c_[np.arange(300) // 30, table]
    for signals in (table, np.sort(table, axis=0), whole, np.sort(whole, axis=0), decays, labelled):
        found = read(pd.DataFrame(signals).to_csv(header=False, index=False)).signals
        np.testing.assert_array_equal(found, signals)
    for options in ({}, {"header": False}, {"index_label": "id"}):
        np.testing.assert_array_equal(read(pd.DataFrame(table).to_csv(**options)).signals, table)


def test_wide_signals_stay_in_rows_beside_their_times(read):
    table = np.random.default_rng(0).normal(size=(40, 16))
    table[:, 5] = np.arange(40) / 9
    frame = pd.DataFrame(table, np.arange(40) / 7, [f"{400 + k} nm" for k in range(16)])
    np.testing.assert_array_equal(read(frame.to_csv(index_label="time")).signals, table)
    np.testing.assert_array_equal(read(frame.to_csv(header=False), index=True).signals, table)


def test_whole_numbers_beside_a_count_are_no_decimals(read):
    counts = np.c_[A, B, A + B].round()
    content = "".join(f"{400 + k},{a:.0f},{b:.0f},{c:.0f}\n" for k, (a, b, c) in enumerate(counts))
    np.testing.assert_array_equal(read(content).signals, counts.T)


def test_flags_win(read):
    table = np.c_[NANOMETRES.round(2), A, B]
    content = rows("{x:.2f},{a},{b}")
    for options, wanted in (
        ({"columns": False}, table),
        ({"index": False}, table),
        ({"label_column": 0}, table[:, 1:]),
        ({"columns": True, "index": False}, table.T),
        ({"columns": True, "label_column": 0}, [A, B]),
    ):
        np.testing.assert_array_equal(read(content, **options).signals, wanted)
    assert read(
        rows("{x:.2f}, {a:.3f}", decimal=","), decimal=".", columns=False
    ).signals.shape == (LENGTH, 4)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Signals of length")
def test_denoise_changes_only_the_spectrum(harmoniq, tmp_path):
    footer = END + CALIBRATION.format("0.5\n" * 40)
    (tmp_path / "in.txt").write_text(BEGIN + rows("{x:.2f}\t{a}\t{b}") + footer)
    printed = harmoniq("denoise in.txt -k 1 --window paper -o out.txt")
    assert "2 real signals of length 120" in printed.err
    written = (tmp_path / "out.txt").read_text()
    assert written.startswith(BEGIN)
    assert written.endswith(footer)
    table = np.loadtxt(tmp_path / "out.txt", skiprows=1, max_rows=LENGTH)
    np.testing.assert_allclose(table.T, [NANOMETRES.round(2), *hq.denoise([A, B], 1, None)])
    (tmp_path / "in.txt").write_text(rows("{x:.2f}\t{a}\t{b}"))
    assert "120 real signals" in harmoniq("denoise in.txt --rows -k 1 --window 1 -o out.txt").err


def test_thousands_of_short_rows_run_along_their_index(tmp_path):
    counts, path = np.random.default_rng(0).normal(900, 30, (1024, 3)), tmp_path / "pixels.txt"
    np.savetxt(path, np.c_[:1024, counts], "%d %.17g %.17g %.17g")
    np.testing.assert_array_equal(hq.read_signals(path), counts.T)
    np.testing.assert_array_equal(hq.read_signals(path, columns=False), counts)
