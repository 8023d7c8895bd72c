"""The filters that the default mixes, and the fit of their mixture."""
