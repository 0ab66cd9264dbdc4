"""The stages between a format and the metrics. They do what was stated, and guess nothing."""
