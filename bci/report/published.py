"""The results of the published online study, which stand beside ours."""

CITATION = "Bradberry (2010), PhD dissertation, University of Maryland, chapter 3"
R = {"x": 0.68, "y": 0.50}
HIT_RATE, HIT_RATE_ERROR = 0.73, 0.04
HIT_RATES = {"left": 0.78, "top": 0.68, "right": 0.81, "bottom": 0.65}
MOVEMENT_TIME, MOVEMENT_TIME_ERROR = 8.18, 0.18
PEAK_LAG_MS, PEAK_SHARE = 50, 12.4
SOURCE_SHARE = 0.25
EOG_SHARE = "mostly under 2%, but 94.9% in one of five subjects"
EMG_R = "0.03 to 0.07"
