"""Free and fixed MPS."""
