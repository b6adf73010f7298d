"""From results to pictures. Figures know problems only through a result's layout."""
