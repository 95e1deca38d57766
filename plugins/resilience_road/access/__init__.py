"""Who can reach a facility."""
