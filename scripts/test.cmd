@rem Sets up, then runs the tests. Arguments go to pytest.
@"%~dp0launch.cmd" test %*
