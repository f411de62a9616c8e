def command() -> None:
    """Open the operator's console: set up a visit, run it, and open its report."""
    from bci.ui.app import open_console

    open_console()
