"""The variants that change only the energy."""

from dataclasses import replace

from growth.rules import Rules, require_rules


def with_double_well(rules: Rules, second_theta_deg: float) -> Rules:
    """Give each hinge a second preferred angle. A new triangle takes either, with equal chance."""
    require_rules(rules)
    return rules.replace(hamiltonian=replace(rules.hamiltonian, second_theta_deg=second_theta_deg))


def with_envelope(rules: Rules, radius: float) -> Rules:
    """Confine the shell in a sphere of `radius` bonds, inside which it floats freely."""
    require_rules(rules)
    return rules.replace(hamiltonian=replace(rules.hamiltonian, envelope_radius=radius))
