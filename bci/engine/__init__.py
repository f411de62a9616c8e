"""The one engine behind every run: samples and commands in, cursor steps and events out."""
