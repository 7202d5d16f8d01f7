"""Data envelopment analysis: one ratio problem for each unit."""
