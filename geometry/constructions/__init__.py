"""Capsids made to order: icosahedral shells, tubes, cones, sheets and spirals."""
