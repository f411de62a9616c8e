"""A visit's folder: writing it, reading it, its trials, its summary and its BIDS export."""
