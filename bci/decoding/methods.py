"""The decoding methods, by the name of their preset."""

from bci.decoding.fast.method import Fast
from bci.decoding.method import Method
from bci.decoding.paper.method import Paper
from bci.settings.decoder import DecoderSettings

METHODS: dict[str, type[Method]] = {Paper.name: Paper, Fast.name: Fast}


def method_class(preset: str) -> type[Method]:
    return METHODS[preset]


def method_for(settings: DecoderSettings) -> Method:
    return METHODS[settings.preset].from_settings(settings)
