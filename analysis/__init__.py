"""Measuring and drawing capsids."""
