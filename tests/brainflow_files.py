"""BrainFlow's own reader and writer of its files, to test ours against."""

from importlib import resources

from brainflow import data_filter

# As in bci/brainflow_library.py: on Python 3.11 it would fall back on pkg_resources.
data_filter.files = lambda module: resources.files("brainflow")
read_file, write_file = data_filter.DataFilter.read_file, data_filter.DataFilter.write_file
