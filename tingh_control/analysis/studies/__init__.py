"""Private: many flights, and their statistics."""
