"""Spectra as spectrometers export them: uneven axes, footers and padding."""

import numpy as np
import pytest

import harmoniq_cirq as hq

PIXELS = np.arange(200)
WAVELENGTHS = 410 + 0.37 * PIXELS - 1.1e-4 * PIXELS**2
COUNTS = (
    np.exp(-(((PIXELS - 80) / 15) ** 2)) + np.random.default_rng(0).normal(0, 0.1, 200)
).round(3)


def rows(form, axis=WAVELENGTHS):
    return "".join(form.format(x=x, y=y) + "\n" for x, y in zip(axis, COUNTS, strict=True))


SETTINGS = "".join(f"Setting {k}\t{k} nm\n" for k in range(12))
EXPORTS = {
    "a unit": "Wave;Sample\n[nm];[counts]\n" + rows("{x:.2f};{y}"),
    "a unit alone": "nm,%T\n" + rows("{x:.1f},{y}"),
    "falling wavenumbers": "cm-1\tA\n" + rows("{x:.3f}\t{y}", 1e7 / WAVELENGTHS),
    "a sweep": "f,gain\n" + rows("{x:.5g},{y}", np.geomspace(10, 1e6, 200)),
    "two detectors": "Raman shift,I\n" + rows("{x:.2f},{y}", WAVELENGTHS + 30 * (PIXELS > 99)),
    "names in a comment": "# wavelength counts\n" + rows("{x:.2f} {y}"),
    "markers": ">>>>>Begin Spectral Data<<<<<\n"
    + rows("{x:.2f}\t{y}")
    + ">>>>>End Spectral Data<<<<<\n",
    "a long footer": "Wavelength,Abs\n" + rows("{x:.2f},{y}") + "\n[Comments]\n" + SETTINGS,
    "a padded header": "Serial: 12" + "\0" * 300 + "\nWave;Sample\n" + rows("{x:.2f};{y}"),
    "a padded end": "Wave;Sample\n" + rows("{x:.2f};{y}") + "\0" * 511,
    "settings beside": "Record Length,200,,"
    + rows("{x:.6f},{y},", PIXELS * 2e-6).replace("\n", "\n,,,")[:-3],
}


@pytest.mark.parametrize("name", EXPORTS)
def test_the_spectrum_is_read_and_the_rest_is_kept(name, tmp_path):
    (tmp_path / "in.txt").write_text(EXPORTS[name])
    source = hq.read_signal_file(tmp_path / "in.txt", columns=True)
    np.testing.assert_array_equal(hq.read_signals(tmp_path / "in.txt"), [COUNTS])
    np.testing.assert_array_equal(source.signals, [COUNTS])
    source.write(tmp_path / "out.txt", source.signals)
    assert (tmp_path / "out.txt").read_text() == EXPORTS[name].replace("\0", "")


def test_a_name_alone_makes_no_axis(tmp_path):
    (tmp_path / "in.txt").write_text("Height (nm),B\n" + rows("{x},{y}", COUNTS[::-1]))
    assert len(hq.read_signals(tmp_path / "in.txt", columns=True)) == 2


@pytest.mark.parametrize(
    "fault", ["l23.4,0.5\n", "123.4,0.\0\0\0\0\0\0\0\0\n124.4,0.1\n", "end\n1,2\n"]
)
def test_damage_is_no_footer_or_padding(fault, tmp_path):
    (tmp_path / "in.txt").write_text("nm,A\n" + rows("{x:.2f},{y}") + fault)
    with pytest.raises(ValueError, match="Can't read"):
        hq.read_signals(tmp_path / "in.txt", columns=True)
