"""The sections of the reports on one recording and on a group."""
