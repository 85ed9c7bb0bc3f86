import random
import re

import pytest

from relparts.library import Library, key_of
from relparts.library_entry import LibraryEntry
from relparts.library_patterns import PatternIndex, escape, has_wildcard, unescape
from relparts.part import PartText


def library_of(*entries):
    entries = [LibraryEntry(entry) if isinstance(entry, str) else entry for entry in entries]
    return Library("v", {key_of(entry): entry for entry in entries})


def found(library, **text):
    entry = library.find(PartText(**text))
    return entry and entry.name


@pytest.mark.parametrize(
    ("mpn", "winner"),
    [
        ("GRM155R71C104KA88D", "GRM155R71C104KA88D"),
        (" grm155 r71c104ka88d", "GRM155R71C104KA88D"),
        ("GRM155R71C104KA88J", "GRM155R71C104KA88?"),
        ("GRM155R71C104KA88JX", "GRM155R71C104KA88*"),
        ("GRM155C81E105", "GRM155*"),
        ("GRM188R71H104", "GRM???R7*"),
        ("GRM188C81E105", "GRM*"),
        ("XGRM155", None),
    ],
)
def test_an_exact_number_wins_and_then_the_most_specific_pattern(mpn, winner):
    entries = ["GRM*", "GRM155*", "GRM???R7*", "GRM155R71C104KA88*", "GRM155R71C104KA88?", "GRM155R71C104KA88D"]
    assert found(library_of(*entries), mpn=mpn) == winner
    assert found(library_of(*reversed(entries)), mpn=mpn) == winner


def test_a_number_pasted_from_a_data_sheet_matches():
    assert found(library_of("LM317T–ADJ\u200b"), mpn="lm317t-adj")


def test_punctuation_counts():
    assert found(library_of("AMS1117-1.2"), mpn="AMS1117-12") is None


def test_a_value_stands_for_the_number_only_on_a_line_that_has_none():
    library = library_of("BC847*", "NE555")
    assert found(library, value="BC847B") == "BC847*"
    assert found(library, value="NE555", mpn="TBD") == "NE555"
    assert found(library, value="BC847B", mpn="MMBT3904") is None


@pytest.mark.parametrize("value", ["1n", "1nF", "1n5", "1nF 50V", "1nH", "1n/50V"])
def test_a_diode_pattern_does_not_take_a_capacitance(value):
    library = library_of("1N*")
    assert found(library, value=value) is None
    assert found(library, value="1N4148") == "1N*"


def test_a_number_of_digits_alone_does_not_take_a_resistance():
    library = library_of("3000")
    assert found(library, value="3000", prefixes=("BT",))
    assert not found(library, value="3000", prefixes=("R",))


def test_a_distributors_number_matches_exactly_or_not_at_all():
    library = library_of("C1608*", "C14663")
    assert found(library, supplier_numbers=("C14663",)) == "C14663"
    assert found(library, supplier_numbers=("C16085",)) is None


def test_a_line_with_no_number_is_known_by_value_footprint_and_prefix():
    library = library_of(LibraryEntry(value="10u", footprint="*1206*", prefix="C"))
    assert found(library, value="10U", footprint="C_1206_3216", prefixes=("C",))
    assert not found(library, value="10u", footprint="L_1206_3216", prefixes=("L",))
    assert not found(library, value="10u", footprint="CP_Elec_5x5", prefixes=("C",))
    assert not found(library, value="10u", footprint="C_1206_3216", prefixes=("C",), mpn="TAJA106K016")


def test_a_wildcard_stays_within_its_field():
    library = library_of(LibraryEntry(value="10*0603"))
    assert not found(library, value="10k", footprint="0603")


def test_none_matches_only_an_empty_cell():
    library = library_of(LibraryEntry(value="10u", footprint="(none)"))
    assert found(library, value="10u")
    assert not found(library, value="10u", footprint="1206")


def test_an_exact_value_beats_a_number_pattern_which_beats_a_footprint():
    library = library_of("BSS*", LibraryEntry(value="BSS84", footprint="SOT-23"), LibraryEntry(footprint="SOT-23"))
    assert found(library, value="BSS84", footprint="SOT-23") == "value BSS84, footprint SOT-23"
    assert found(library, value="BSS138", footprint="SOT-23") == "BSS*"
    assert found(library, value="BAT54", footprint="SOT-23") == "footprint SOT-23"


def test_an_escaped_text_matches_itself_and_nothing_else():
    generator = random.Random(1)
    texts = sorted({"".join(generator.choices("a*?[]!-", k=generator.randint(1, 5))) for _ in range(600)})
    index = PatternIndex(map(escape, texts))
    for text in texts:
        assert not has_wildcard(escape(text))
        assert unescape(escape(text)) == text
        assert index.best(text) == escape(text)


def test_the_index_finds_what_trying_every_pattern_finds():
    generator = random.Random(2)
    patterns = {"".join(generator.choices("abc*?", k=generator.randint(3, 7))) for _ in range(150)}
    expressions = {pattern: re.compile(pattern.replace("?", ".").replace("*", ".*")) for pattern in patterns}
    index = PatternIndex(patterns)
    for _ in range(500):
        text = "".join(generator.choices("abcd", k=generator.randint(0, 7)))
        fixed = {p: sum(map(str.isalpha, p)) for p, expression in expressions.items() if expression.fullmatch(text)}
        best = index.best(text)
        assert fixed[best] == max(fixed.values()) if fixed else best is None


def test_a_pattern_of_many_wildcards_does_not_backtrack_for_ever():
    assert found(library_of("*1" * 90 + "*2*1"), mpn="2" + "1" * 199) is None
