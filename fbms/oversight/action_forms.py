"""What the forms through which a supervisor acts have in common."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.validators import RegexValidator

from fbms.members.access import SignedInRequest
from fbms.members.actors import Actor
from fbms.trading import directory
from fbms.trading.errors import GatewayError
from fbms.trading.gateway import Refused

_UNCONFIRMED = "The matching worker did not confirm it, so it may not have been done. Trying again is safe."


class ReasonField(forms.CharField):
    default_validators = [RegexValidator(r"[\x00-\x1f\x7f]", "Keep it to one line.", inverse_match=True)]
    default_error_messages = {"required": "Give a reason."}

    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=200, widget=forms.TextInput({"autocomplete": "off"}), **options)


class ActionForm(forms.Form):
    def carry_out(self, actor: Actor) -> str:
        """Calls one service, and says what was done."""
        raise NotImplementedError


def carried_out(form: ActionForm, request: SignedInRequest) -> bool:
    """If not, the form says why, and still holds what was typed."""
    if form.is_valid():
        try:
            messages.success(request, form.carry_out(directory.actor_of(request.user)))
        except forms.ValidationError as error:
            form.add_error(None, error)
        except Refused as refusal:
            form.add_error(None, str(refusal))
        except GatewayError:
            form.add_error(None, _UNCONFIRMED)
    return form.is_valid()
