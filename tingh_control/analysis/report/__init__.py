"""Private: from a bag to one HTML file."""
