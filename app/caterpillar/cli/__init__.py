"""The command line and its HTTP client."""
