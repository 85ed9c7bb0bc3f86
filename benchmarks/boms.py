"""Seeded BOMs of any size, in the form that KiCad writes, for the benchmarks."""

import csv
import io
import random

# (designator prefix, weight, value, footprint, part number, description, class). {n} makes a part distinct.
_KINDS = [
    ("R", 35, "{n}R", "Resistor_SMD:R_0603_1608Metric", "RC0603FR-07{n}RL", "Resistor", "res_rm"),
    ("C", 30, "{n}pF", "Capacitor_SMD:C_0402_1005Metric", "GRM155R71C{n}KA88D", "Unpolarized capacitor", "cap_cdr"),
    ("C", 3, "{n}uF 35V", "Capacitor_SMD:CP_Elec_10x10.5", "EEE-FK1V{n}P", "Polarized capacitor", "cap_ce"),
    ("L", 4, "{n}uH", "Inductor_SMD:L_Bourns_SRN6045TA", "SRN6045TA-{n}M", "Inductor", "coil_fixed"),
    ("D", 6, "SMBJ{n}A", "Diode_SMD:D_SMB", "SMBJ{n}A", "TVS diode", "diode_transient"),
    ("Q", 5, "IRLML{n}", "Package_TO_SOT_SMD:SOT-23", "IRLML{n}TRPBF", "N-channel MOSFET", "fet_si_lf"),
    ("U", 6, "TPS{n}", "Package_TO_SOT_SMD:SOT-23-5", "TPS{n}DBVR", "Linear regulator", "ic_mos_lin_300"),
    ("U", 4, "74HC{n}", "Package_SO:TSSOP-14_4.4x5mm_P0.65mm", "SN74HC{n}PWR", "Logic gate", "ic_mos_dig_100"),
    ("U", 2, "STM32F{n}", "Package_QFP:LQFP-64_10x10mm_P0.5mm", "STM32F{n}RGT6", "Arm MCU", "ic_mos_mpu_32"),
    ("J", 5, "Port {n}", "Connector_JST:JST_XH_B6B-XH-A_1x06_P2.50mm", "B6B-XH-A-{n}", "Connector", "conn_rectangular"),
]


def make_bom(lines: int, distinct: int | None = None, *, seed: int = 0, with_class: bool = False) -> bytes:
    """A CSV of `lines` lines, each with designators of its own, over `distinct` parts (default: all differ).

    Different seeds draw different parts from a stock of 5,000, as the boards of one company would.
    """
    rng = random.Random(seed)
    distinct = min(distinct or lines, lines)
    stock = random.Random(0).choices(_KINDS, [kind[1] for kind in _KINDS], k=max(distinct, 5000))
    parts = []
    for index in rng.sample(range(len(stock)), distinct):
        prefix, _, *texts, part_class = stock[index]
        parts.append((prefix, [text.format(n=100 + index) for text in texts] + [part_class] * with_class))
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(["Reference", "Qty", "Value", "Footprint", "MPN", "Description"] + ["Class"] * with_class)
    used = 0
    for line in range(lines):
        prefix, cells = parts[line] if line < distinct else rng.choice(parts)
        quantity = rng.choice((1, 1, 1, 2, 4))
        writer.writerow([",".join(f"{prefix}{used + n + 1}" for n in range(quantity)), quantity, *cells])
        used += quantity
    return out.getvalue().encode()
