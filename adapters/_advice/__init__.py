"""Advice on input that can be scored, but may not be what was meant. It never changes a score.

A message about a tracker quotes nothing of the truth, since a competition's participants read it.
"""
