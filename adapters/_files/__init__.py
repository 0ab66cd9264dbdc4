"""Bytes: folders, zips, encodings and the text table. Nothing here knows a format."""
