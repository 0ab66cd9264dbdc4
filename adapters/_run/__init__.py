"""The one pipeline: source, format, Rows, rules, doubts, Scene, solver, Result."""
