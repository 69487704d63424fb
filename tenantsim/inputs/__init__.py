"""Files to model types; the only place that knows about spreadsheets."""
