"""The storage that suits a renewable and diesel island, after Tedeschi et al. (2013)."""
