"""Cleans signals: by the default mixture of filters, or by a projection from any method of PCA."""
