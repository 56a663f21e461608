"""Growing and enumerating capsids."""
