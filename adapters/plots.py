"""A result's plots, as matplotlib figures. They use no pyplot state; save one with `figure.savefig`."""

from ._output.plots import plot_costs, plot_costs_over_time, plot_over_time, plot_timeline

__all__ = ["plot_costs", "plot_costs_over_time", "plot_over_time", "plot_timeline"]
