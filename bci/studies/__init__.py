"""The four offline studies that the online decoder grew from."""
