"""What stands between a strategy and an oracle: limits, checks, evidence and the verdict."""
