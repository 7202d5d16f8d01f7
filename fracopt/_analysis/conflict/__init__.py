"""The rows and bounds that make a problem infeasible."""
