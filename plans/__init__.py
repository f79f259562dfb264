"""Plans and their records: terms, members, salaries, assets, rate tables and index series."""
