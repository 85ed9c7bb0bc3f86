"""PartsService, through a real channel."""

import pytest

from relapi.v1 import parts_pb2 as pb
from relapi.v1.board_pb2 import BomLine
from relapi.wire import has_no_side_effects
from relclient import Client, InputError


@pytest.fixture
def own(tmp_path):
    with Client(db=str(tmp_path / "parts.db")) as client:
        yield client


def put(client, *entries):
    return client.parts.PutLibraryEntries(pb.PutLibraryEntriesRequest(entries=entries))


def listed(client, **request):
    return client.parts.ListLibraryEntries(pb.ListLibraryEntriesRequest(**request))


def resistor(number):
    return pb.LibraryEntry(part_number=number, part_class="res_rm")


def test_only_the_calls_that_write_need_a_read_write_token():
    service = pb.DESCRIPTOR.services_by_name["PartsService"]
    writing = {m.name for m in service.methods if not has_no_side_effects(f"/{service.full_name}/{m.name}")}
    assert writing == {"PutLibraryEntries", "DeleteLibraryEntries", "ImportLibrary"}


def test_pages_of_classes_add_up_to_the_whole(client):
    whole = client.parts.ListPartClasses(pb.ListPartClassesRequest(page_size=5000))
    request, paged = pb.ListPartClassesRequest(page_size=60), []
    for _ in range(-(-whole.total_size // 60)):
        page = client.parts.ListPartClasses(request)
        paged += page.part_classes
        request.page_token = page.next_page_token
    assert paged == list(whole.part_classes)
    assert len(paged) >= 208
    assert request.page_token == ""
    assert len(client.parts.ListPartClasses(pb.ListPartClassesRequest()).part_classes) == 100


def test_classes_are_found_by_words_and_family(client):
    page = client.parts.ListPartClasses(pb.ListPartClassesRequest(query="CHIP tantalum", family="Capacitor"))
    assert [each.id for each in page.part_classes] == ["cap_cwr"]


def test_a_class_has_its_rates_grades_and_inputs(client):
    found = client.parts.GetPartClass(pb.GetPartClassRequest(id="RES_RM"))
    rates = {rate.environment: rate.failure_rate_fpmh for rate in found.part_class.generic_rates}
    assert (len(rates), rates["GB"], found.part_class.section) == (14, 0.0037, "9.1")  # Notice 2, Appendix A
    assert {grade.name: grade.pi_q for grade in found.parts_count.grades}["M"] == 1
    assert {each.name: each.unit for each in found.part_stress.inputs}["rated_power_w"] == "W"


def test_an_unknown_class_is_not_found(client):
    with pytest.raises(InputError, match="did you mean res_rm") as caught:
        client.parts.GetPartClass(pb.GetPartClassRequest(id="res_rmm"))
    assert (caught.value.code, caught.value.field) == ("NOT_FOUND", "id")


@pytest.mark.parametrize(
    ("method", "request_", "field"),
    [
        ("ListPartClasses", pb.ListPartClassesRequest(page_size=-1), "page_size"),
        ("ListPartClasses", pb.ListPartClassesRequest(page_token="ü"), "page_token"),
        ("ListPartClasses", pb.ListPartClassesRequest(family="valve"), "family"),
        ("ListLibraryEntries", pb.ListLibraryEntriesRequest(page_token="AAAA"), "page_token"),
        ("ListLibraryEntries", pb.ListLibraryEntriesRequest(query="a " * 501), "query"),
        ("PutLibraryEntries", pb.PutLibraryEntriesRequest(), "entries"),
        ("ImportLibrary", pb.ImportLibraryRequest(), "content"),
        ("ExportLibrary", pb.ExportLibraryRequest(format=9), "format"),
        ("ReviewBoms", pb.ReviewBomsRequest(), "boms"),
    ],
)
def test_a_bad_request_names_its_field(client, method, request_, field):
    with pytest.raises(InputError) as caught:
        getattr(client.parts, method)(request_)
    assert (caught.value.code, caught.value.field) == ("INVALID_ARGUMENT", field)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"part_class": "nothing"}, ".part_class"),
        ({"unit_failure_rate_fpmh": float("nan")}, ".unit_failure_rate_fpmh"),
        ({"part_class": "res_rm", "value": "10k"}, ".part_number"),
        ({"inputs": {"colour": "red"}}, ".colour"),
        ({"inputs": {"Tj": "70", "junction_c": "80"}}, ".inputs"),
        ({"factors": {"pi_q": float("inf")}}, ".pi_q"),
        ({"note": "nothing else"}, ""),
        ({"part_number": "a1", "part_class": "cap_cdr"}, ""),
    ],
)
def test_one_bad_entry_refuses_them_all(client, fields, field):
    with pytest.raises(InputError) as caught:
        put(client, resistor("A1"), pb.LibraryEntry(**{"part_number": "B1", **fields}))
    assert caught.value.field == f"entries[1]{field}"
    assert listed(client).total_size == 0


def test_an_edit_changes_the_next_prediction(own):
    line = BomLine(designators=["U1", "U2"], mpn="ZZTOP-77")
    warnings = put(own, pb.LibraryEntry(part_number="zztop-*", unit_failure_rate_fpmh=0.25)).warnings
    first = own.predict_board([line])
    assert (first.boards[0].failure_rate_fpmh, first.boards[0].lines[0].basis) == (0.5, "library")
    assert warnings == ["a failure rate with no source: zztop-*"]

    changes = put(own, pb.LibraryEntry(part_number="ZZTOP-77", unit_failure_rate_fpmh=2)).changes
    second = own.predict_board([line])
    assert second.boards[0].failure_rate_fpmh == 4
    assert first.provenance.library_version != second.provenance.library_version == changes.library_version

    removal = pb.DeleteLibraryEntriesRequest(entries=[resistor("ZZTOP-77")])
    assert own.parts.DeleteLibraryEntries(removal).removed == 1
    assert own.predict_board([line]) == first
    with pytest.raises(InputError, match='no entry "ZZTOP-77"') as caught:
        own.parts.DeleteLibraryEntries(removal)
    assert caught.value.code == "NOT_FOUND"


def test_edits_between_pages_neither_skip_nor_repeat_entries(own):
    put(own, *map(resistor, ("B", "C", "D", "É", "F")))
    first = listed(own, page_size=2)
    put(own, resistor("A"))
    own.parts.DeleteLibraryEntries(pb.DeleteLibraryEntriesRequest(entries=[resistor("C")]))
    second = listed(own, page_size=3, page_token=first.next_page_token)
    assert [entry.part_number for entry in (*first.entries, *second.entries)] == ["B", "C", "D", "F", "É"]
    assert second.next_page_token == ""
    with pytest.raises(InputError, match="same filters"):
        listed(own, query="res", page_token=first.next_page_token)


def test_an_import_with_one_bad_row_stores_nothing(own):
    request = pb.ImportLibraryRequest(name="lib.csv", content=b"MPN,FIT\nA1,1\nB1,oops\n")
    with pytest.raises(InputError, match=r'lib.csv, row 3: FIT "oops"'):
        own.parts.ImportLibrary(request)
    assert listed(own).total_size == 0
