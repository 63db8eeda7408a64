"""Every study and benchmark, those that start nodes too."""
