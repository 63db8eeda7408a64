"""What RViz shows, and what its operator can do."""
