"""The search for the best value of one ratio."""
