"""Topology, combinatorics and irreversible growth of virus capsids."""
