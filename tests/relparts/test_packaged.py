from collections import Counter

from part_ratings import HANDBOOK

from relparts.grades import quality_table
from relparts.inputs import FACTOR_NAMES, INPUT_NAMES
from relparts.models import load_model
from relparts.models.worksheet import class_defaults
from relparts.packaged import read_packaged
from relparts.rating import MODELS_OF_217E
from relparts.standing import STANDINGS

ROWS = read_packaged()
MODELS = [load_model(name) for name in {row.model for row in ROWS.classes} | set(MODELS_OF_217E.values())]


def test_appendix_a_has_208_classes_in_14_environments():
    assert len({rate.class_id for rate in ROWS.rates}) == 208
    assert " ".join(HANDBOOK.environments) == "GB GF GM NS NU AIC AIF AUC AUF ARW SF MF ML CL"
    assert all(rate.rate_fpmh > 0 for rate in ROWS.rates)


def test_every_figure_has_one_key_a_section_a_standing_and_sources():
    assert max(Counter((figure.table, figure.key) for figure in ROWS.figures).values()) == 1
    assert all(figure.section and figure.sources for figure in ROWS.figures)
    assert {row.standing for row in (*ROWS.classes, *ROWS.rates, *ROWS.figures)} == set(STANDINGS)


def test_no_figure_of_217e_claims_more_than_recall():
    assert all(figure.standing.startswith("recalled") for figure in ROWS.figures if figure.edition == "217E")


def test_classes_name_real_families_grades_and_inputs():
    families = "resistor capacitor inductive diode opto transistor ic crystal connector switch relay fuse other"
    assert HANDBOOK.families == set(families.split())
    for row in ROWS.classes:
        assert bool(quality_table(HANDBOOK, row.quality_family, stress=False)) == (row.quality_family != "none")
        assert class_defaults(row.defaults).keys() <= load_model(row.model).uses.keys()


def test_the_inputs_and_factors_that_users_may_name_are_those_of_the_models():
    only_checked = {"rated_junction_c", "mounting"}
    assert {name for model in MODELS for name in model.uses} | only_checked == INPUT_NAMES
    counts = {"share", "joints", "chips", "n1", "n2", "hand"}
    assert {name for model in MODELS for name in model.rules} - counts | {"lambda_g"} == FACTOR_NAMES
