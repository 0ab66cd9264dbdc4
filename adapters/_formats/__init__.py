"""A file per format, which recognises it and reads it into Rows."""
