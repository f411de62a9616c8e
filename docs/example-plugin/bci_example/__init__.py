"""One plug-in of each kind for bci. docs/plugins.md walks through them."""
