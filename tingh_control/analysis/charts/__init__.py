"""Private: charts, described once, and drawn as SVG for a page or by Matplotlib for a script."""
