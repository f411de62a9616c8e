"""Stand-ins for amplifiers, so that a lab can rehearse without one."""
