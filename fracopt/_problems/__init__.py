"""What a problem is: checked, immutable descriptions that know no solver."""
