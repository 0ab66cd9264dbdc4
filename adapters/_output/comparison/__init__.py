"""A comparison as documents, tables, sentences and pictures."""
