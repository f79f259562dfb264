"""Background jobs. The Job row is the truth, and Celery carries only its id."""
