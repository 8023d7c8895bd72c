"""The exact channel, PCA, denoising and tomography, on arrays. No Cirq."""
