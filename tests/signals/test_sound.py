"""Sound files that were streamed, cut short or annotated."""

import io
import struct
import warnings

import numpy as np
import pytest
import soundfile

import harmoniq_cirq as hq

SAMPLES = np.random.default_rng(0).integers(-9000, 9000, (70_001, 2)) / 32768


def encoded(container):
    file = io.BytesIO()
    soundfile.write(file, SAMPLES, 8000, "PCM_16", format=container)
    return bytearray(file.getvalue())


def read(data, tmp_path):
    (tmp_path / "in").write_bytes(data)
    return hq.read_signal_file(tmp_path / "in")


@pytest.mark.parametrize("law", ["ULAW", "ALAW"])
def test_the_lowest_sample_keeps_its_sign(law, tmp_path):
    with pytest.warns(UserWarning, match="clipped"):
        hq.write_signals(tmp_path / "a.wav", [-1.5, -1, 1, 0], rate=8000, sample_format=law)
    np.testing.assert_allclose(soundfile.read(tmp_path / "a.wav")[0], [-1, -1, 1, 0], atol=0.03)


@pytest.mark.parametrize(
    ("container", "changes"),
    [
        ("FLAC", {22: bytes(4)}),
        ("WAV", {4: bytes(4), 40: bytes(4)}),
        ("WAV", {4: struct.pack("<I", 36), 40: bytes(4)}),
        ("WAV", {4: b"\xff" * 4, 40: b"\xff" * 4}),
        ("RF64", {20: bytes(24)}),
    ],
    ids=range(5),
)
def test_a_stream_that_states_no_length(container, changes, tmp_path):
    data = encoded(container)
    for place, new in changes.items():
        data[place : place + len(new)] = new
    with warnings.catch_warnings(action="error"):
        np.testing.assert_array_equal(read(data, tmp_path).signals, SAMPLES.T)


@pytest.mark.parametrize("container", ["WAV", "WAVEX", "RF64"])
def test_a_cut_file_gets_a_warning(container, tmp_path):
    with pytest.warns(UserWarning, match="cut short"):
        assert read(encoded(container)[:-4000], tmp_path).signals.shape == (2, 69_001)


@pytest.mark.parametrize("container", ["WAVEX", "RF64"])
def test_the_mask_and_the_chunks_are_kept(container, tmp_path):
    data, mask = encoded(container), struct.pack("<I", 0x30)
    at = data.index(b"fmt ") + 28
    data[at : at + 4] = mask
    bext = b"bext" + struct.pack("<I", 604) + b"Take 7".ljust(604, b"\0")
    cue = b"cue " + struct.pack("<III4sIII", 28, 1, 1, b"", 0, 0, 0) + struct.pack("<I", 4321)
    at = data.index(b"data")
    source = read(data[:at] + bext + data[at:] + cue, tmp_path)
    source.write(tmp_path / "out.wav", source.signals)
    written = (tmp_path / "out.wav").read_bytes()
    assert (bext in written, cue in written) == (True, True)
    info = soundfile.info(tmp_path / "out.wav")
    assert (info.format, "Mask  : 0x30" in info.extra_info) == (container, True)
    assert "should be" not in info.extra_info
    np.testing.assert_array_equal(soundfile.read(tmp_path / "out.wav")[0], SAMPLES)
    with pytest.warns(UserWarning, match="lacks the source's chunks 'bext', 'cue'"):
        source.write(tmp_path / "out.flac", source.signals)
