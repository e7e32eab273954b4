"""Use cases that routes and workers share."""
