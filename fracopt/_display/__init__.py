"""Results for people: progress, reports and pictures."""
