"""Private: parameter declarations, and reading and validating YAML."""
