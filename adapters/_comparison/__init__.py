"""Whether trackers differ: groups of sequences, the test, and the records of its outcome."""
