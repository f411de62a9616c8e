"""Marks for the tests that only some systems can run."""

import ctypes
import sys

import pytest

IS_WINDOWS = sys.platform == "win32"
IS_WINE = IS_WINDOWS and hasattr(ctypes.cdll.ntdll, "wine_get_version")

only_on_windows = pytest.mark.skipif(not IS_WINDOWS, reason="only Windows behaves so")


def not_on_windows(reason):
    return pytest.mark.skipif(IS_WINDOWS, reason=reason)


def not_under_wine(reason):
    """Real Windows runs the test."""
    return pytest.mark.skipif(IS_WINE, reason=f"Wine {reason}")
