"""State preparation by uniformly controlled gates (Bergholm et al., quant-ph/0410066)."""
