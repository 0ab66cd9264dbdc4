"""What a tracker's cost is made of: its causes, its slices, and its score against a confidence threshold."""
