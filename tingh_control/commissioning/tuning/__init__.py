"""The loops as linear systems: their margins, and gains that keep them."""
