"""A comparison as documents, tables, sentences, pictures and a report."""
