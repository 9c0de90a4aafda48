"""Preliminary mechanical design and cost. Start with :func:`colhyd.design_vessel`."""

from colhyd.vessel.cost import annual_cost, justifiable_investment, scaled_cost, simple_return

__all__ = ["annual_cost", "justifiable_investment", "scaled_cost", "simple_return"]
