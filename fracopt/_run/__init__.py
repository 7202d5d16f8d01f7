"""One call of `solve`: its clock, limits and trace, and what a driver hands back."""
