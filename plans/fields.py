"""Money in the database: whole cents, because SQLite would hold a decimal as a float."""

from decimal import Decimal
from typing import Any

from django.db import models

from actuarial.money import as_cents, from_cents
from pages import forms


class Cents(models.Field[Any, Any]):
    def get_internal_type(self) -> str:
        return "BigIntegerField"

    def from_db_value(self, value: int | None, *args: object) -> Decimal | None:
        return None if value is None else from_cents(value)

    def to_python(self, value: Any) -> Decimal | None:
        return None if value is None else Decimal(str(value))

    def get_prep_value(self, value: Any) -> int | None:
        return None if value is None else as_cents(Decimal(str(value)))

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(**{**kwargs, "form_class": forms.MoneyField})
