"""A diagnosis as words, tables and documents."""
