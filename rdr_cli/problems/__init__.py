"""Problems: what one trial draws, what it measures, and what theory predicts."""
