"""The rule files are well formed, so that a slip in one is found here and not on a user's line."""

import csv
import random
import re
from collections import Counter

import pytest

from relparts.inputs import DATA, INPUT_NAMES
from relparts.recognition import series
from relparts.recognition.kinds import NOT_ELECTRICAL, kinds, refinements
from relparts.recognition.phrases import words
from relparts.recognition.rulebook import FOLDER, read_pairs, read_votes


def table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def whole_patterns(row):
    for pattern in row["patterns"].split():
        stems, rest = series.expand(pattern) if pattern.startswith("{") else ([""], pattern)
        yield from (stem + rest for stem in stems)


FILES = sorted(path.name for path in FOLDER.glob("*.csv"))
PATTERN_FILES = [name for name in FILES if "patterns" in table(FOLDER / name)[0]]


@pytest.mark.parametrize("name", FILES)
def test_rows_name_known_kinds_and_inputs(name):
    for row in table(FOLDER / name):
        assert None not in row and None not in row.values(), row
        assert {vote.kind for vote in read_votes(row.get("votes", ""))} <= kinds().keys(), row
        assert {input_name for input_name, _ in read_pairs(row.get("inputs", ""))} <= INPUT_NAMES, row


def test_kinds_give_classes_that_parts_count_rates_with_their_families():
    families = {row["id"]: row["family"] for row in table(DATA / "classes.csv") if "stress only" not in row["note"]}
    for name, kind in kinds().items():
        assert set(kind.alternatives) <= families.keys() - {kind.class_id}, name
        assert kind.assumption or not kind.alternatives, name
        assert all(text[0].isupper() and text[-1] != "." for text in (kind.assumption, kind.caveat) if text), name
        if kind.class_id:
            assert families[kind.class_id] == kind.family, name
        else:
            assert kind.caveat or kind.family == NOT_ELECTRICAL, name


def test_refinements_move_down_the_tree():
    for name, rules in refinements().items():
        for rule in rules:
            assert name in kinds()[rule.vote.kind].path[:-1]
            assert {fact for fact, _, _ in rule.conditions} <= INPUT_NAMES | {"outline"}


@pytest.mark.parametrize("name", PATTERN_FILES)
def test_patterns_compile_and_have_the_groups_that_their_inputs_use(name):
    for row in table(FOLDER / name):
        used = re.findall(r"\{(\d):?(\w*)\}", row["inputs"])
        assert {code for _, code in used} <= {"", "pf", "uf", "ohm", "volt", "microfarads", "rkm", *series.codes()}
        for pattern in whole_patterns(row):
            literal = series.literal_start(pattern)
            assert literal, pattern
            groups = series.compiled(pattern[len(literal) :]).groups
            assert all(int(group) <= groups for group, _ in used), pattern


def test_the_index_finds_what_trying_every_pattern_finds():
    chance = random.Random(338)
    rows = [row for name in FILES if name.startswith("series_") for row in table(FOLDER / name)]
    patterns = [(order, pattern) for order, row in enumerate(rows) for pattern in whole_patterns(row)]
    regexes = [(order, series.compiled(pattern)) for order, pattern in patterns]
    matched = 0
    for _, pattern in chance.sample(patterns, 1500):
        name = series.literal_start(pattern) + "".join(chance.choices("01234567890123456789ABCDLRS-.", k=6))
        expected = sorted((order, match.end()) for order, regex in regexes if (match := regex.match(name)))
        found = series.pattern_table("series_*.csv").find(name)

        assert sorted((hit.series.order, hit.length) for hit in found) == expected, name
        matched += bool(expected)
    assert matched > 150


@pytest.mark.parametrize("name", ["words.csv", "makers.csv"])
def test_phrases_are_written_as_they_are_looked_up_and_only_once(name):
    phrases = [phrase for row in table(FOLDER / name) for phrase in row["phrases"].split("|")]

    assert [phrase for phrase in phrases if phrase.isascii() and phrase.split() != words(phrase)] == []
    assert [key for key, count in Counter("".join(words(phrase)) for phrase in phrases).items() if count > 1] == []
