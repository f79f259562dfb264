"""Who may log in, and what each may do on each plan."""
