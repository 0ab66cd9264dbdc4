"""The public functions, and one class for each kind of result. The commands are built on the same ones."""
