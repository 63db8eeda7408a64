"""What became of a flight: KPIs, replay and the report."""
