"""Values that users give: read from their files, checked, and stored all or not at all."""
