"""What is recorded of a job: its settings, its results and their ids."""
