"""Initiatives ranked by IRR, after Sigrist et al. (2017)."""
