"""What discrete semiconductors share, section 6: λ = λ_b × π_T × … × π_Q × π_E."""

from collections.abc import Iterable, Mapping

from relparts.models.common import by_class, environment, quality
from relparts.models.declaration import Model, Rule, Term, Use
from relparts.models.packages import jedec_names
from relparts.models.thermal import arrhenius_by_kelvins, junction, junction_uses
from relparts.models.worksheet import Worksheet

PACKAGE = Use("package", note="any other package, for the default thermal resistance")


def default_theta(sheet: Worksheet) -> float:
    """θ_JC, section 6.14."""
    table = sheet.handbook.tables["6.14 theta_jc"]
    names = jedec_names(sheet.stated_text("package"))
    return sheet.figure("6.14 theta_jc", next((name for name in names if name in table), "other"))


def _temperature_factor(table: str) -> Rule:
    def rule(sheet: Worksheet) -> Term:
        a_k = sheet.figure(table, sheet.part_class.id)
        junction_c, derivation = junction(sheet, default_theta)
        value, text = arrhenius_by_kelvins(a_k, junction_c)
        return value, f"{text}; {derivation}"

    return rule


def discrete(title: str, section: str, row: str, uses: Iterable[Use], rules: Mapping[str, Rule]) -> Model:
    """A model with the section's λ_b and π_T and the row's π_E. `uses` and `rules` add to those, or replace them."""
    shared = {"lambda_b": by_class(f"{section} lambda_b"), "pi_t": _temperature_factor(f"{section} pi_t")}
    return Model(
        title, (*junction_uses(), PACKAGE, *uses), {**shared, **rules, "pi_q": quality, "pi_e": environment(row)}
    )
