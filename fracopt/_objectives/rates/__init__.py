"""Rates of radio links: a branch and bound on many boxes of powers at once, with no LP."""
