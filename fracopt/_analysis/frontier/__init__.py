"""The trade-off between numerator and denominator."""
