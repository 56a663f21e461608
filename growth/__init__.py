"""Growing and enumerating capsids."""

from growth.actions import Offer, Proposal
from growth.driver import grow, initial_state, step, trajectory
from growth.parameters import Parameters
from growth.rates import PaperRates
from growth.rules import Rules, choose_by_rate, choose_largest, steric_veto, stop_when_doomed
from growth.state import State

__all__ = [
    "Offer",
    "PaperRates",
    "Parameters",
    "Proposal",
    "Rules",
    "State",
    "choose_by_rate",
    "choose_largest",
    "grow",
    "initial_state",
    "steric_veto",
    "step",
    "stop_when_doomed",
    "trajectory",
]
