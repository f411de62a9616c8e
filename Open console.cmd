@echo off
rem On Windows, a double click sets up what is missing and opens the operator's console.
title bci: leave this window open during a visit
pushd "%~dp0"
call scripts\launch.cmd console
if errorlevel 1 pause
