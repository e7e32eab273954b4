"""All SQL and blob storage."""
