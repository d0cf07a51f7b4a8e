"""Pages for the laboratory's own use: report.html and the measurement plan."""
