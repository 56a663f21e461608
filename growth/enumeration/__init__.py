"""Every closed capsid of one size, exactly once, by canonical construction paths."""
