"""The pipeline, and what runs it: the method, the scheduler and the pool."""
