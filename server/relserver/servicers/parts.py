"""PartsService: the handbook's classes and the parts library."""

from collections.abc import Sequence
from functools import lru_cache

import grpc

from relapi.v1 import parts_pb2 as pb
from relapi.v1.parts_pb2_grpc import PartsServiceServicer
from relparts.description import describe_class
from relparts.errors import PartError
from relparts.library import Library, key_of
from relparts.library_entry import LibraryEntry
from relparts.part import PartText
from relparts.store import Store
from relserver.cancellation import checkpoint
from relserver.errors import InputError, NotFoundError
from relserver.library.checking import check_count, check_entry, doubts, tidied
from relserver.library.reading import read_library_sheet
from relserver.library.writing import Page, as_csv, export_page
from relserver.servicers import parts_messages as messages
from relserver.servicers.parts_paging import page_of
from relserver.tables.model import shorten

_MAX_QUERY_CHARACTERS = 1000


class PartsServicer(PartsServiceServicer):
    def __init__(self, store: Store) -> None:
        self._store = store

    def ListPartClasses(
        self, request: pb.ListPartClassesRequest, context: grpc.ServicerContext
    ) -> pb.ListPartClassesResponse:
        handbook = self._store.handbook()
        family, words = request.family.strip().lower(), _words(request.query)
        if family and family not in handbook.families:
            known = ", ".join(sorted(handbook.families))
            raise InputError(f'unknown family "{shorten(request.family)}"; use one of {known}', "family")
        found = {
            f"{position:06}": each
            for position, each in enumerate(handbook.classes.values())
            if family in ("", each.family) and _has_all(words, (each.id, each.label, each.family, each.section))
        }
        keys, token = page_of(list(found), request.page_size, request.page_token, (handbook.version, family, words))
        classes = [messages.class_to_message(handbook, found[key]) for key in keys]
        return pb.ListPartClassesResponse(
            part_classes=classes, next_page_token=token, total_size=len(found), environments=handbook.environments
        )

    def GetPartClass(self, request: pb.GetPartClassRequest, context: grpc.ServicerContext) -> pb.GetPartClassResponse:
        handbook = self._store.handbook()
        try:
            class_id = handbook.find_class(request.id).id
        except PartError as error:
            raise NotFoundError(str(error), "id") from None
        return messages.description_to_message(handbook, describe_class(handbook, class_id))

    def ListLibraryEntries(
        self, request: pb.ListLibraryEntriesRequest, context: grpc.ServicerContext
    ) -> pb.ListLibraryEntriesResponse:
        library = self._store.library()
        listing = (_words(request.query), request.part_number)
        found = _matching_keys(library, *listing)
        keys, token = page_of(found, request.page_size, request.page_token, listing)
        return pb.ListLibraryEntriesResponse(
            entries=[messages.entry_to_message(library.entries[key]) for key in keys],
            next_page_token=token,
            total_size=len(found),
            library_version=library.version,
        )

    def PutLibraryEntries(
        self, request: pb.PutLibraryEntriesRequest, context: grpc.ServicerContext
    ) -> pb.PutLibraryEntriesResponse:
        checked: dict[str, LibraryEntry] = {}
        for index, entry in enumerate(_entries(request.entries)):
            checkpoint()
            try:
                entry = check_entry(self._store.handbook(), entry)
            except PartError as error:
                lead = f"{shorten(entry.name)}: " if entry.name else ""
                raise InputError(f"{lead}{error}", f"entries[{index}].{error.field}".rstrip(".")) from None
            if checked.setdefault(key_of(entry), entry) != entry:
                raise InputError(f'"{shorten(entry.name)}" is given twice, in different ways', f"entries[{index}]")
        entries = list(checked.values())
        changes = messages.changes_to_message(self._store.put(entries))
        return pb.PutLibraryEntriesResponse(changes=changes, warnings=doubts(entries))

    def DeleteLibraryEntries(
        self, request: pb.DeleteLibraryEntriesRequest, context: grpc.ServicerContext
    ) -> pb.DeleteLibraryEntriesResponse:
        entries = _entries(request.entries)
        if missing := self._store.remove(entries):
            names = ", ".join(f'"{shorten(entry.name)}"' for entry in missing[:10])
            raise NotFoundError(f"the library has no entry {names}: nothing was removed", "entries")
        return pb.DeleteLibraryEntriesResponse(removed=len(set(map(key_of, entries))))

    def ImportLibrary(
        self, request: pb.ImportLibraryRequest, context: grpc.ServicerContext
    ) -> pb.ImportLibraryResponse:
        sheet = read_library_sheet(
            self._store.handbook(),
            self._store.library(),
            request.name or "the sheet",
            request.content,
            sheet=request.sheet,
            encoding=request.encoding,
        )
        checkpoint()
        return pb.ImportLibraryResponse(
            changes=messages.changes_to_message(self._store.put(sheet.entries, dry_run=request.validate_only)),
            skipped_rows=sheet.skipped_rows,
            warnings=sheet.warnings + doubts(sheet.entries),
        )

    def ExportLibrary(
        self, request: pb.ExportLibraryRequest, context: grpc.ServicerContext
    ) -> pb.ExportLibraryResponse:
        library = self._store.library()
        content = self._written(export_page([library.entries[key] for key in library.sorted_keys]), request.format)
        return pb.ExportLibraryResponse(content=content, entries=len(library.entries), library_version=library.version)

    def ReviewBoms(self, request: pb.ReviewBomsRequest, context: grpc.ServicerContext) -> pb.ReviewBomsResponse:
        from relserver.board.parts import rater_for
        from relserver.board.prediction import predict_board
        from relserver.library.review import review_boards
        from relserver.servicers.bom_messages import bom_from_message
        from relserver.servicers.settings_messages import settings_from_message

        if not request.boms:
            raise InputError("give at least one BOM", "boms")
        handbook, library = self._store.handbook(), self._store.library()
        rater = rater_for(handbook, library, settings_from_message(handbook, request.conditions))
        boms = [bom_from_message(message) for message in request.boms]
        review = review_boards(library, [predict_board(rater, b.reading.file, each) for b in boms for each in b.boards])
        return pb.ReviewBomsResponse(
            content=self._written(review.page, request.format),
            unrated_parts=review.unrated_parts,
            assumed_parts=review.assumed_parts,
            warnings=[*(warning for bom in boms for warning in bom.warnings), *review.warnings],
        )

    def _written(self, page: Page, sheet_format: pb.SheetFormat.ValueType) -> bytes:
        if sheet_format == pb.SHEET_FORMAT_XLSX:
            from relserver.library.workbook import as_xlsx

            return as_xlsx(page, self._store.handbook())
        if sheet_format not in (pb.SHEET_FORMAT_UNSPECIFIED, pb.SHEET_FORMAT_CSV):
            raise InputError(f"unknown sheet format {sheet_format}", "format")
        return as_csv(page)


def _entries(entries: Sequence[pb.LibraryEntry]) -> list[LibraryEntry]:
    if not entries:
        raise InputError("give at least one entry", "entries")
    check_count(len(entries), "entries")
    return [tidied(messages.entry_from_message(entry)) for entry in entries]


def _words(query: str) -> tuple[str, ...]:
    if len(query) > _MAX_QUERY_CHARACTERS:
        raise InputError(f"the query has over {_MAX_QUERY_CHARACTERS:,} characters", "query")
    return tuple(query.casefold().split())


def _has_all(words: Sequence[str], fields: Sequence[object]) -> bool:
    text = " ".join(field for field in fields if isinstance(field, str)).casefold()
    return all(word in text for word in words)


@lru_cache(maxsize=1)  # The next call is most likely for the next page.
def _matching_keys(library: Library, words: tuple[str, ...], part_number: str) -> Sequence[str]:
    if part_number:
        entry = library.find(PartText(mpn=part_number))
        keys = [key_of(entry)] if entry else []
    else:
        keys = library.sorted_keys
    return [key for key in keys if _has_all(words, library.entries[key])] if words else keys
