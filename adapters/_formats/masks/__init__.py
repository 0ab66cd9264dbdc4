"""The formats of masks, and what the readers of polygons and of tracks in memory share with them."""
