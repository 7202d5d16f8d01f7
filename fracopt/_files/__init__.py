"""LP and MPS files.

They are parsed here, not by HiGHS, whose reader passes over extra N rows, unknown names and tiny
entries, and cannot give a line number. The tests hold the two to the same models.
"""
