"""Checks on Rows, which refuse them or give warnings. They know no format.

A message about a tracker quotes nothing of the truth, since a competition's participants read it.
"""
