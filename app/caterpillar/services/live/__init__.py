"""Live synthesis: a session that answers each target unit as it comes."""
