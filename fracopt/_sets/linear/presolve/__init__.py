"""The user's problem into the one that is searched, and back."""
