"""What `fracopt stress` runs: models with answers that owe nothing to the code under test."""
