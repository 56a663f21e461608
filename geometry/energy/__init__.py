"""The elastic Hamiltonian and its relaxers."""
