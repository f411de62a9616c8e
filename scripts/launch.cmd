@echo off
rem Finds a Python for launch.py, which does the rest.
setlocal
set "PYTHON=py -3"
%PYTHON% -c "" >nul 2>nul
if not errorlevel 1 goto found
rem Where there is no Python, Windows has a python.exe that only points to its store.
set "PYTHON=python"
%PYTHON% -c "" >nul 2>nul
if not errorlevel 1 goto found
echo bci needs Python 3.11 or newer. Install it from python.org, and run this again. 1>&2
exit /b 1

:found
%PYTHON% "%~dp0launch.py" %*
exit /b %errorlevel%
