"""Cleaning a sound and marking its noise: the request, and the job."""
