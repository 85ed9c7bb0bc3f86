"""Appendix A, recomputed by the stress models from the parameters that the appendix states for each row."""

import pytest
from part_ratings import HANDBOOK, stress

# The appendix prints two figures, worked from factors that it had already rounded to two.
ROUNDING = 0.06

# Cells further off than that, with how far the printed rate lies above the model's.
EXCEPTIONS = {
    # The cause is not known. The printed values stand.
    ("gaas_dig_1000", "AUC"): 0.09,
    ("gaas_dig_1000", "AUF"): 0.07,
    ("gaas_dig_10000", "AUC"): 0.12,
    ("gaas_dig_10000", "AUF"): 0.10,
    # Printed as 0.012, though the SF cell, which must be half of it, is 0.0054.
    ("diode_varactor", "GB"): 0.11,
    # Printed to one figure.
    ("coil_fixed", "SF"): 0.24,
    ("coil_variable", "SF"): 0.12,
    # The model gives 434. The cause is not known.
    ("laser_ingaas", "ARW"): -0.08,
}

# Where the appendix's stress is not the half of the rating that a BOM gets. By the start of the class id.
PARAMETERS = {
    ("diode_general", "diode_switching", "diode_fast", "diode_power", "thyristor", "bjt_rf_low"): "voltage_ratio=0.7",
    ("bjt_power",): "voltage_ratio=0.8",
    ("bjt_rf_power",): "voltage_ratio=0.45",
    ("cap_",): "voltage_ratio=0.4",
    ("switch_",): "current_ratio=0",
    ("conn_rf_coax",): "rise_c=0",
    ("synchro", "resolver"): "case_c={ambient_c}",
    ("laser_",): "junction_c={capped_junction_c}",
}


@pytest.mark.parametrize("class_id", dict.fromkeys(class_id for class_id, _ in HANDBOOK.rates))
def test_row(class_id):
    parameters = next((text for starts, text in PARAMETERS.items() if class_id.startswith(starts)), "")
    for environment in HANDBOOK.environments:
        if cell := HANDBOOK.rates.get((class_id, environment)):
            ambient_c, junction_c = (HANDBOOK.tables[name][environment].value for name in ("ambient_c", "junction_c"))
            given = parameters.format(ambient_c=ambient_c, capped_junction_c=min(junction_c, 75))
            rating = stress(class_id, given, quality="1", environment=environment)
            if rating.section == "Appendix A":
                assert (class_id, cell.standing) == ("board_smt", "disputed")  # MF, ML and CL have no default swing
            elif known := EXCEPTIONS.get((class_id, environment)):
                assert cell.rate_fpmh / rating.rate_fpmh - 1 == pytest.approx(known, abs=0.005), environment
            else:
                assert cell.rate_fpmh == pytest.approx(rating.rate_fpmh, rel=ROUNDING), environment
