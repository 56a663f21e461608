"""Look-ahead: never take a step after which the capsid cannot close."""

from borderalg import decide
from growth.actions import Proposal
from growth.rules import Rules
from growth.state import State


def with_look_ahead(rules: Rules) -> Rules:
    """Veto every step that makes the border incompletable. An undecided border is let through."""
    return rules.replace(vetoes=(*rules.vetoes, incompletable_veto))


def incompletable_veto(state: State, proposal: Proposal) -> bool:
    return decide(proposal.shell.border).status == "incompletable"
