"""Private: KPIs, bags, replay, reports, studies and benchmarks."""
