"""The exact optimum of a ratio, with a certificate that `checker.py` checks."""
