"""The completions of a border: one peeling relation, and its views.

The modules with a leading underscore hold kernels, and are imported only when one is needed.
"""
