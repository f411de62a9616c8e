"""The EEG on the screen: scrolling traces, their filters and marks, and a spectrum."""
