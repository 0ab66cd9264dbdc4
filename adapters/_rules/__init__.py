"""A file per benchmark: which rows count."""
