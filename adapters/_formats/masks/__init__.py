"""The formats of masks, and what Ultralytics' polygons and tracks in memory share with them."""
