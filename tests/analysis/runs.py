"""Runs to look at."""

import functools

from growth import Parameters, trajectory

PARAMETERS = Parameters(theta0_deg=19)


@functools.cache
def states_of(outcome):
    """The states of the first run that ends so."""
    runs = (tuple(trajectory(PARAMETERS, 0, run)) for run in range(300))
    return next(states for states in runs if states[-1].outcome == outcome)
