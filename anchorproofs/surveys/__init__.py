"""Survey answers in a data file, as a population."""
