"""Linear recurrences: operators, their d'Alembertian solutions, and guessing."""
