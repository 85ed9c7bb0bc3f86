"""Tables in XML: KiCad's netlist, KiBoM's XML and Excel 2003's. Entities are refused, never expanded."""

import io
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from relserver.cancellation import checkpoint
from relserver.errors import InputError
from relserver.tables.cells import in_batches, make_sheet, tidy
from relserver.tables.limits import MAX_COLUMNS, MAX_ROWS, check_limit
from relserver.tables.model import Sheet, Tables, shorten

_EXCEL = "{urn:schemas-microsoft-com:office:spreadsheet}"
_MAX_DEPTH = 100
_MAX_ELEMENTS_IN_RECORD = 100_000
_KICAD_FLAGS = {"dnp": "DNP", "exclude_from_bom": "Exclude from BOM"}


def read_xml(file: str, text: str) -> Tables:
    """The tables of an XML file, by its root element."""
    try:
        _, root = next(iterparse(io.StringIO(text[:100_000]), ("start",)))
        if root.tag == "export":
            return Tables((_records_sheet(file, map(_kicad_fields, _elements(file, text, "comp"))),), "KiCad XML")
        if root.tag == "KiCad_BOM":
            groups = (dict(group.attrib) for group in _elements(file, text, "group"))
            return Tables((_records_sheet(file, groups),), "KiBoM XML")
        if root.tag == f"{_EXCEL}Workbook":
            return Tables(tuple(_excel_sheets(file, text)), "Excel 2003 XML")
    except DefusedXmlException:
        raise InputError(f"{file}: XML entities are not allowed: remove the DOCTYPE", "content") from None
    except (ParseError, UnicodeError) as error:
        raise InputError(f"{file}: the XML is damaged: {error}", "content") from None
    raise InputError(
        f"{file}: XML with the root <{shorten(root.tag)}> is not a table: export the BOM as CSV", "content"
    )


def _elements(file: str, text: str, record: str, container: str = "") -> Iterator[Element]:
    """Each `record` whole, and each `container` as it opens. Everything else is dropped as it is read."""
    path: list[Element] = []
    open_records = record_size = 0
    for count, (event, element) in enumerate(iterparse(io.StringIO(text), ("start", "end"))):
        if not count % 4096:
            checkpoint()
        if event == "start":
            path.append(element)
            open_records += element.tag == record
            record_size = record_size + 1 if open_records else 0
            check_limit(file, len(path), _MAX_DEPTH, "levels of XML")
            check_limit(file, record_size, _MAX_ELEMENTS_IN_RECORD, "XML elements in a row")
            if element.tag == container:
                yield element
            continue
        path.pop()
        if element.tag == record:
            open_records -= 1
            yield element
        if path and not open_records:
            del path[-1][:]


def _kicad_fields(component: Element) -> dict[str, str]:
    fields = {"Reference": component.get("ref", "")}
    fields |= {name: component.findtext(name.lower(), "") for name in ("Value", "Footprint", "Description")}
    if (source := component.find("libsource")) is not None:
        fields["LibPart"] = ":".join(filter(None, (source.get("lib"), source.get("part"))))
        fields["Description"] = fields["Description"] or source.get("description", "")
    for field in (*component.iterfind("fields/field"), *component.iterfind("property")):
        name = field.get("name", "")
        if name in _KICAD_FLAGS and field.get("value") is None and field.tag == "property":
            fields[_KICAD_FLAGS[name]] = "yes"
        elif not fields.get(name):
            fields[name] = field.text or field.get("value", "")
    return fields


def _records_sheet(file: str, records: Iterable[dict[str, str]]) -> Sheet:
    """Records as rows 2, 3 and so on, under a header of every name that they use."""
    columns: dict[str, int] = {}

    def cells(record: dict[str, str]) -> list[str]:
        for name in record:
            columns.setdefault(name, len(columns))
        return [record.get(name, "") for name in columns]

    sheet = make_sheet(file, "", in_batches(enumerate(map(cells, records), 2)))
    if sheet.rows:
        sheet.numbers.insert(0, 1)
        sheet.rows.insert(0, tuple(map(tidy, columns)))
    return sheet


def _excel_sheets(file: str, text: str) -> Iterator[Sheet]:
    sheets: list[tuple[str, list[tuple[int, list[str]]]]] = []
    for element in _elements(file, text, f"{_EXCEL}Row", f"{_EXCEL}Worksheet"):
        if element.tag == f"{_EXCEL}Worksheet":
            sheets.append((tidy(element.get(f"{_EXCEL}Name", "")), []))
        elif sheets:
            records = sheets[-1][1]
            number = _count(element, "Index") or (records[-1][0] if records else 0) + 1
            check_limit(file, max(number, len(records)), MAX_ROWS, "rows")
            records.append((number, _excel_cells(file, element)))
    return (make_sheet(file, name, in_batches(records)) for name, records in sheets)


def _excel_cells(file: str, row: Element) -> list[str]:
    cells: list[str] = []
    column = 0
    for cell in row.iterfind(f"{_EXCEL}Cell"):
        column = _count(cell, "Index") or column + 1
        check_limit(file, column, MAX_COLUMNS, "columns")
        if (data := cell.find(f"{_EXCEL}Data")) is not None:
            cells += [""] * (column - 1 - len(cells)) + ["".join(data.itertext())]
        column += _count(cell, "MergeAcross")
    return cells


def _count(element: Element, attribute: str) -> int:
    text = element.get(_EXCEL + attribute, "")
    return int(text[:12]) if text.isdecimal() else 0
