"""Arithmetic on a problem's data that minds its rounding. It calls no solver."""
