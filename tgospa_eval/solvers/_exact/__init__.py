"""The exact solvers auto, lp and milp: segments, descent, regions and HiGHS."""
