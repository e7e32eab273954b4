"""The job tasks and the worker process."""
