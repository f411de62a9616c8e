from bci.settings import Settings
from bci.settings.tables import setting_fields
from scripts.document_settings import PAGE, page


def test_every_setting_is_described():
    assert [key for key, field in setting_fields(Settings) if not field.description] == []


def test_the_settings_page_is_up_to_date():
    assert PAGE.read_text(encoding="utf-8") == page(), "run scripts/document_settings.py"
