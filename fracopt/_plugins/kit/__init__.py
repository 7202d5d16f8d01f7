"""What several backends need, and a third party's may use too."""
