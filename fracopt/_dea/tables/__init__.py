"""The units of an analysis, from CSV files and workbooks as people save them."""
