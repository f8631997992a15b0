"""Plots of estimates and circuits. Drawing one needs matplotlib, which is the extra ``plots``.

Each function takes an optional ``ax`` to draw on, and returns the axes.
"""

from kc.plots.convergence_plot import convergence
from kc.plots.reliability_plot import reliability
from kc.plots.size_plot import circuit_size
from kc.plots.width_plot import frontier_width

__all__ = ["circuit_size", "convergence", "frontier_width", "reliability"]
