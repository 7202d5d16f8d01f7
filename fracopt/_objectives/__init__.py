"""Each kind of objective: its driver, its search and what decides its status."""
