"""What every group of settings has in common."""

import re
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


class SettingsGroup(BaseModel):
    """A table of the settings file. Unknown keys are errors, and nothing changes once made."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )


def _as_list(value: Any) -> Any:
    """Let `--set key=A,B` and a lone value stand for a list."""
    if isinstance(value, str):
        # A shell takes the quotes out of ["A", "B"].
        listed = value.strip()[1:-1] if re.fullmatch(r"\[.+\]", value.strip()) else value
        return [part.strip() for part in listed.split(",") if part.strip()]
    return [value] if isinstance(value, int | float) else value


Names = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
Numbers = Annotated[tuple[float, ...], BeforeValidator(_as_list)]
Seconds = Annotated[float, Field(ge=0, le=86_400)]
Positive = Annotated[float, Field(gt=0)]
