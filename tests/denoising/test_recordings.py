"""One long signal, or a few channels, from an array or from a sound file."""

import json
import pathlib
import wave

import numpy as np
import pytest
import soundfile

import harmoniq_cirq as hq
from benchmarks.denoising_rivals import spectrogram_wiener
from tests.denoising.draws import error, noisy_draw, syllables


def write_wave(name, samples, rate=8000):
    """Python's own writer, of 16-bit samples in rows."""
    with wave.open(name, "wb") as file:
        file.setparams((len(samples), 2, rate, 0, "NONE", ""))
        file.writeframes(np.rint(samples.T).astype("<i2").tobytes())


def read_wave(name):
    with wave.open(name) as file:
        samples = np.frombuffer(file.readframes(file.getnframes()), "<i2")
        return samples.reshape(-1, file.getnchannels()).T, file.getframerate(), file.getsampwidth()


def test_a_long_recording_matches_a_spectrogram_filter_and_shows_no_seams():
    clean, noisy, variance = noisy_draw(syllables, 1, 0.5, length=300_000)
    before = noisy.copy()
    denoiser = hq.Denoiser().fit(noisy[0])
    found = denoiser.transform(noisy[0])
    assert error(found, clean[0]) < error(spectrogram_wiener(noisy, variance), clean)
    np.testing.assert_array_equal(noisy, before)
    # The same sound, moved by whole frames, falls differently on the blocks.
    moved = np.roll(denoiser.transform(np.roll(noisy[0], 12 * 4096)), -12 * 4096)
    assert abs(moved - found)[20_000:230_000].max() < 0.3 * variance**0.5


@pytest.mark.slow
def test_channels_that_hear_one_source_help_each_other():
    rng = np.random.default_rng(0)
    clean = np.array([[1], [-0.8], [0.7j]]) * syllables(1, rng, length=24_000)
    noisy = clean + 0.2 * rng.normal(size=(3, 24_000, 2)).view(complex)[..., 0]
    assert error(hq.denoise(noisy), clean) < 0.7 * error(hq.denoise(noisy[1]), clean[1])


@pytest.mark.slow
def test_the_command_needs_no_flag_for_a_wave_file(harmoniq):
    clean, noisy, variance = noisy_draw(syllables, 2, 0.5, length=9001)
    write_wave("speech.wav", 8000 * noisy, 11025)
    printed = harmoniq("denoise speech.wav -o clean.wav --plot clean.png")
    found, rate, width = read_wave("clean.wav")
    assert (found.shape, rate, width) == ((2, 9001), 11025, 2)
    assert error(found / 8000, clean) < 0.15 * variance
    assert "Warning" not in printed.err


def test_frames_are_signals_and_are_joined_again(harmoniq):
    samples = np.rint(3000 * noisy_draw(syllables, 2, 0.5, length=1000)[1])
    write_wave("speech.wav", samples)
    frames = np.pad(samples / 32768, ((0, 0), (0, 8))).reshape(-1, 16)
    np.testing.assert_array_equal(hq.read_signals("speech.wav", frame=16), frames)
    printed = harmoniq("pca speech.wav --frame 16 --json")
    assert "filled the last frame with 8 zeros" in printed.err
    np.testing.assert_allclose(
        json.loads(printed.out)["eigenvalues"], hq.principal_components(frames)[0]
    )
    exact = json.loads(harmoniq("sample speech.wav --frame 16 --shots 10 --json").out)["exact"]
    np.testing.assert_allclose(exact, hq.exact_probabilities(frames), atol=1e-12)
    harmoniq("denoise speech.wav --frame 16 -k 3 --window paper -o clean.wav")
    wanted = hq.denoise(frames, 3, None).reshape(2, -1)[:, :1000]
    np.testing.assert_allclose(read_wave("clean.wav")[0], 32768 * wanted, atol=0.51)
    assert "fewer than a frame" in harmoniq("pca speech.wav --frame 2000", status=2).err


@pytest.mark.slow
def test_the_command_takes_levels_and_a_sample_of_the_noise(harmoniq):
    rng = np.random.default_rng(0)
    clean = 8000 * syllables(2, rng, length=4000)
    hum = 1000 * np.sin(0.9 * np.arange(8000)) + 100 * rng.normal(size=(2, 8000))
    write_wave("speech.wav", clean + hum[:, :4000])
    write_wave("hum.wav", hum[:, 4000:])
    write_wave("fast.wav", hum[:, 4000:], 16000)
    harmoniq("denoise speech.wav --noise-sample hum.wav -o clean.flac")
    assert error(32768 * hq.read_signals("clean.flac"), clean) < 0.1 * np.var(hum)
    assert "one rate" in harmoniq("denoise speech.wav --noise-sample fast.wav", status=2).err
    refusal = harmoniq("denoise speech.wav --noise-sample hum.wav -o hum.wav", status=2)
    assert "named twice" in refusal.err
    choices = json.loads(harmoniq("denoise speech.wav --noise 0.01,0.02 --json -o a.npy").out)
    assert choices["noise_levels"] == pytest.approx([0.01, 0.02])


@pytest.mark.parametrize(
    ("name", "sample_format"),
    [
        *(("a.wav", kind) for kind in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "ULAW")),
        *(("a.flac", kind) for kind in ("PCM_16", "PCM_24")),
    ],
)
def test_sound_is_written_back_as_it_was(name, sample_format, tmp_path):
    samples = np.vstack([np.random.default_rng(0).uniform(-1, 1, (99, 3)), [-1, 0, 1]])
    with soundfile.SoundFile(tmp_path / name, "w", 22050, 3, sample_format) as file:
        file.title = "Take 1"
        file.write(samples)
    source = hq.read_signal_file(tmp_path / name)
    assert source.rate == 22050
    np.testing.assert_array_equal(source.signals, soundfile.read(tmp_path / name)[0].T)
    source.write(tmp_path / f"copy-{name}", source.signals)
    with soundfile.SoundFile(tmp_path / f"copy-{name}") as copy:
        assert (copy.samplerate, copy.subtype, copy.title) == (22050, sample_format, "Take 1")
        np.testing.assert_array_equal(copy.read().T, source.signals)


def test_what_a_sound_file_cannot_hold(harmoniq):
    with pytest.raises(ValueError, match="no sampling rate"):
        hq.write_signals("a.wav", [0.5, 0.25])
    with pytest.raises(ValueError, match="complex"):
        hq.write_signals("a.wav", [0.5, 0.25j], rate=8000)
    with pytest.raises(ValueError, match="can't hold 9 channels"):
        hq.write_signals("a.flac", np.zeros((9, 2)), rate=8000)
    assert not list(pathlib.Path().iterdir())
    with pytest.warns(UserWarning, match="1 samples lay outside"):
        hq.write_signals("a.wav", [-0.25, 1.5], rate=8000, sample_format="PCM_16")
    assert read_wave("a.wav")[0].tolist() == [[-8192, 32767]]


def test_a_sound_file_that_is_cut_short(harmoniq):
    write_wave("a.wav", np.arange(1000)[None])
    whole = pathlib.Path("a.wav").read_bytes()
    pathlib.Path("a.wav").write_bytes(whole[:-600])
    with pytest.warns(UserWarning, match="cut short"):
        np.testing.assert_array_equal(32768 * hq.read_signals("a.wav"), [np.arange(700)])
    pathlib.Path("a.wav").write_bytes(whole[:20])
    assert "damaged" in harmoniq("denoise a.wav", status=2).err
