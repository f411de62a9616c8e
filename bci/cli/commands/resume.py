from bci.cli.options import Folder, Headless, Json, Overrides, Publish


def command(
    folder: Folder,
    overrides: Overrides = None,
    headless: Headless = False,
    publish: Publish = False,
    as_json: Json = False,
) -> None:
    """Continue a run that was cut short."""
    from bci.cli.running import see_through
    from bci.live.resume import resume_session

    see_through(
        lambda: resume_session(folder, overrides or [], headless=headless, publish=publish),
        headless=headless,
        as_json=as_json,
    )
