"""Phones, text targets and phone models: functions on arrays and small records."""
