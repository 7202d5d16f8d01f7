"""Models that are written in other libraries."""
