@rem Sets up, then starts the demo.
@"%~dp0launch.cmd" run %*
