"""Forms that carry out an action, and fields for percentages and money."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpRequest
from unfold import widgets

from pages.blocks import Block
from pages.theme import TextInput

_GROUPED = re.compile(r"-?\d{1,3}(,\d{3})+(\.\d*)?")


class NumberInput(TextInput):
    """Text, because a browser's number box changes under the scroll wheel and refuses commas."""

    def __init__(self, **attrs: str) -> None:
        super().__init__({"inputmode": "decimal", **attrs})


class MoneyField(forms.DecimalField):
    def __init__(self, **kwargs: Any) -> None:
        kwargs |= {
            "widget": NumberInput(prefix="$", style="padding-left: 1.75rem"),
            "decimal_places": 2,
            "max_digits": 17,
        }
        super().__init__(**{"min_value": 0, **kwargs})

    def prepare_value(self, value: Any) -> Any:
        return f"{value:,.2f}" if isinstance(value, Decimal | float | int) else value

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str):
            value = value.strip().removeprefix("$")
            value = value.replace(",", "") if _GROUPED.fullmatch(value) else value
        return super().to_python(value)


class PercentField(forms.DecimalField):
    """Typed and shown as 5, and held as 0.05."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(widget=NumberInput(suffix="%"), **kwargs)

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, Decimal | float | int):
            return f"{Decimal(str(value)).scaleb(2).normalize():f}"
        return value

    def to_python(self, value: Any) -> Any:
        typed: Any = super().to_python(value.strip().removesuffix("%") if value else value)
        return typed.scaleb(-2) if typed and typed.is_finite() else typed


class DateInput(TextInput):
    input_type = "date"


def dress(field: forms.Field) -> forms.Field:
    """Give one of Django's fields the site's look."""
    if isinstance(field, forms.BooleanField):
        field.widget = widgets.UnfoldBooleanWidget()
    elif isinstance(field, forms.DateField):
        field.widget = DateInput()
    elif type(field.widget) is forms.Select:
        field.widget = widgets.UnfoldAdminSelectWidget(choices=field.widget.choices)
    elif type(field.widget) is forms.NumberInput:
        field.widget = NumberInput()
    elif type(field.widget) is forms.TextInput:
        field.widget = TextInput()
    return field


class ActionForm(forms.Form):
    """A thin caller of one service. A refusal from it is shown on the form."""

    title: str
    button: str

    def __init__(self, request: HttpRequest, record: Any = None) -> None:
        posted = request.method == "POST"
        super().__init__(
            request.POST if posted else None,
            request.FILES if posted else None,
            initial=request.GET.dict(),
            label_suffix="",
        )
        self.request, self.record = request, record
        self.prepare()
        for field in self.fields.values():
            dress(field)

    def prepare(self) -> None:
        """Fit the fields to the request and the record."""

    def blocks(self) -> Sequence[Block]:
        """What to show above the fields."""
        return ()

    def act(self) -> str:
        """Do it, and say which page comes next."""
        raise NotImplementedError
