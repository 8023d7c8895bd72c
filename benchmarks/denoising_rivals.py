"""The ordinary ways to denoise. Each takes real signals in rows, and the noise's variance."""

import numpy as np
import pywt
import scipy.fft
import scipy.interpolate
import scipy.ndimage
import scipy.signal
from numpy.lib.stride_tricks import sliding_window_view


def median_variance(rows):
    """The usual blind estimate: the median of the finest wavelet details (Donoho and Johnstone)."""
    details = pywt.dwt(rows, "sym4", mode="periodization")[1]
    return (np.median(abs(details)) / 0.6745) ** 2


def _cycle_spun(rows, wavelet, shrink):
    length = rows.shape[1]
    levels = int(np.clip(np.log2(length) - 2, 1, 7))
    margin = min(length, 4 << levels)
    padded = np.pad(
        rows, ((0, 0), (margin, margin + -(length + 2 * margin) % (1 << levels))), "symmetric"
    )
    coarse, *details = pywt.swt(padded, wavelet, levels, trim_approx=True)
    return pywt.iswt([coarse, *map(shrink, details)], wavelet, axis=-1)[:, margin : margin + length]


def soft_wavelets(rows, variance):
    """BayesShrink (Chang, Yu and Vetterli), over all shifts."""

    def shrink(details):
        signal = np.sqrt(np.maximum(np.mean(details**2, axis=1, keepdims=True) - variance, 1e-30))
        return np.sign(details) * (abs(details) - variance / signal).clip(min=0)

    return _cycle_spun(rows, "sym4", shrink)


def hard_wavelets(wavelet):
    """Hard thresholds at three standard deviations, over all shifts (Coifman and Donoho)."""
    return lambda rows, variance: _cycle_spun(rows, wavelet, lambda d: d * (d**2 > 9 * variance))


def spectrogram_wiener(rows, variance, size=512):
    """Wiener weights from the power in a block of 5 frames and 3 frequencies."""
    frames = {"nperseg": size, "noverlap": size - size // 4}
    cells = scipy.signal.stft(rows, boundary="even", **frames)[2]
    power = scipy.ndimage.uniform_filter(cells.real**2 + cells.imag**2, (1, 3, 5))
    # Half as much again is subtracted, which stills the cells that hold only noise.
    floor = 1.5 * variance * 1.5 / size
    cells *= 1 - floor / np.maximum(power, floor)
    return scipy.signal.istft(cells, **frames)[1][:, : rows.shape[1]]


def spectrogram_from_sample(rows, sample, size):
    """The same for coloured noise, whose power at each frequency comes from a sample of it."""
    cells = scipy.signal.stft(sample, nperseg=size, boundary=None, padded=False)[2]
    return spectrogram_wiener(
        rows, np.mean(abs(cells) ** 2, axis=(0, 2))[:, None] * size / 1.5, size
    )


def spectrogram_of_size(factor, longest):
    def denoise(rows, variance):
        size = min(2 ** round(np.log2(factor * np.sqrt(rows.shape[1]))), longest, rows.shape[1])
        return spectrogram_wiener(rows, variance, size // 4 * 4)

    return denoise


def non_local_means(rows, variance):
    """Averages samples whose surroundings look alike, in the same row and in 15 others."""
    m, length = rows.shape
    reach = min(length - 1, 200 if m < 4 else 40)
    padded = np.pad(rows, ((0, 0), (reach, reach)), "reflect")
    total, weights = np.zeros((2, m, length))
    side = 5 if length < 64 else 15
    for other in range(min(m, 16)):
        for start in range(2 * reach + 1):
            moved = np.roll(padded[:, start : start + length], other, axis=0)
            distance = scipy.ndimage.uniform_filter1d((moved - rows) ** 2, side) / variance
            weight = np.exp(-(distance - 2).clip(min=0) / 0.6)
            weight = scipy.ndimage.uniform_filter1d(weight, side // 2)
            total += weight * moved
            weights += weight
    return total / weights


def _shrink_singular_values(matrix, variance):
    """The shrinkage with the least squared error (Gavish and Donoho)."""
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    ratio, scale = min(matrix.shape) / max(matrix.shape), np.sqrt(variance * max(matrix.shape))
    y = np.maximum(values / scale, 1 + np.sqrt(ratio))
    return left * scale * np.sqrt(((y**2 - ratio - 1) ** 2 - 4 * ratio).clip(min=0)) / y @ right


def singular_spectrum(joint):
    """Multichannel SSA. Channels share their patterns, or with `joint` their times too."""

    def denoise(rows, variance):
        m, length = rows.shape
        lags = int(np.clip(length // 4, 2, 64))
        level = rows.mean(axis=1, keepdims=True) if length >= 64 else rows.mean()
        patches = sliding_window_view(rows - level, lags, axis=1).transpose(0, 2, 1)
        stacked = np.vstack(patches) if joint else np.hstack(patches)
        split = np.vsplit if joint else np.hsplit
        patches = np.array(split(_shrink_singular_values(stacked, variance), m))
        total = np.zeros(rows.shape)
        for lag in range(lags):
            total[:, lag : lag + patches.shape[2]] += patches[:, lag]
        return level + total / np.convolve(np.ones(lags), np.ones(patches.shape[2]))

    return denoise


def spline(rows, variance):
    """SciPy's smoothing spline, with the stiffness that Stein's estimate picks for each row."""
    length = rows.shape[1]
    # On an even grid the spline is nearly diagonal in cosines, which makes the search fast.
    cosines = np.cos(np.pi * np.arange(length) / length)
    stiffnesses = np.geomspace(1e-4, 1e8, 60)
    gains = 1 / (1 + stiffnesses[:, None] * 12 * (1 - cosines) ** 2 / (2 + cosines))
    risks = scipy.fft.dct(rows, norm="ortho") ** 2 @ (1 - gains.T) ** 2 + 2 * variance * gains.sum(
        1
    )
    t = np.arange(length, dtype=float)
    best = zip(rows, stiffnesses[risks.argmin(axis=1)], strict=True)
    return np.array([scipy.interpolate.make_smoothing_spline(t, row, lam=s)(t) for row, s in best])


# Each rival with its variants, of which the best counts in each case.
RIVALS = {
    "wavelets": [soft_wavelets, hard_wavelets("sym4"), hard_wavelets("haar")],
    "short spectrogram": [spectrogram_of_size(2, 256)],
    "long spectrogram": [spectrogram_of_size(8, 1024)],
    "non-local means": [non_local_means],
    "SSA": [singular_spectrum(joint=False), singular_spectrum(joint=True)],
    "spline": [spline],
}


def by_parts(denoise, rows, variance):
    """A complex signal is two real ones, each with half the noise."""
    if not np.iscomplexobj(rows):
        return denoise(rows, variance)
    real, imaginary = np.split(denoise(np.vstack([rows.real, rows.imag]), variance / 2), 2)
    return real + 1j * imaginary
