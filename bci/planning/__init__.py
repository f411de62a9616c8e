"""Before a visit: its settings from the last one, and saved protocols and montages."""
