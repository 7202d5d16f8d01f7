"""One answer from a backend that can be believed."""
