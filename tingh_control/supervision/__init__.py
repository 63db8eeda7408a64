"""Flight states, health, guidance, missions and the contact task."""
