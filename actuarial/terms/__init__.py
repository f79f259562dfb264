"""What a plan promises and assumes.

Each term is declared once, with its label, help and limits. plan.toml, the site's forms
and the engine all read that declaration.
"""
