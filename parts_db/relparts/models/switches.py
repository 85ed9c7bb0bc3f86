"""Switches and circuit breakers, section 14."""

from relparts.models.common import by_choice, by_class, by_power_law, environment, power_law, quality
from relparts.models.declaration import Model, Rule, Term, Use
from relparts.models.relays import CONTACT_FORM, LOAD_USES, load_factor
from relparts.models.worksheet import Worksheet


def _contact_factor(sheet: Worksheet) -> Term:
    contacts, form = sheet.listed("14.1 contacts", "contact_form")
    value, text = power_law(sheet, "14.1 pi_c", contacts)
    return value, f"{text}; {form}"


def _switch(title: str, uses: tuple[Use, ...], contacts: Rule) -> Model:
    return Model(
        title,
        (*LOAD_USES, *uses),
        {
            "lambda_b": by_class("14.1 lambda_b"),
            "pi_l": load_factor,
            "pi_c": contacts,
            "pi_q": quality,
            "pi_e": environment("switch"),
        },
    )


SWITCH = _switch("Switch", (), lambda _: (1.0, "1 for this class"))
TOGGLE = _switch("Toggle or pushbutton switch", (CONTACT_FORM,), _contact_factor)
BREAKER = Model(
    "Circuit breaker",
    (Use("poles", 2, high=4), Use("used_as_switch", "no")),
    {
        "lambda_b": by_class("14.2 lambda_b"),
        "pi_c": by_power_law("14.2 pi_c", "poles"),
        "pi_u": by_choice("14.2 pi_u", "used_as_switch"),
        "pi_q": quality,
        "pi_e": environment("breaker"),
    },
)
