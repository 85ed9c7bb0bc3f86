"""The handbook's tables, kept by data version, and the parts library."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.String, nullable=False) for name in names]


def _handbook_table(name: str, *columns: sa.Column[Any]) -> None:
    op.create_table(
        name,
        sa.Column(
            "version", sa.String, sa.ForeignKey("handbook_version.version", ondelete="CASCADE"), primary_key=True
        ),
        sa.Column("position", sa.Integer, primary_key=True),
        *columns,
        *_texts("standing"),
        sqlite_with_rowid=False,
    )


def _detail_table(name: str, value_type: type[sa.types.TypeEngine[Any]]) -> None:
    op.create_table(
        name,
        sa.Column("key", sa.String, sa.ForeignKey("library_part.key", ondelete="CASCADE"), primary_key=True),
        sa.Column("name", sa.String, primary_key=True),
        sa.Column("value", value_type, nullable=False),
    )


def upgrade() -> None:
    op.create_table(
        "handbook_version",
        sa.Column("version", sa.String, primary_key=True),
        sa.Column("serial", sa.Integer, nullable=False),
    )
    _handbook_table(
        "handbook_class",
        *_texts("id", "section", "label", "family", "quality_family", "sources", "note", "model", "defaults"),
    )
    _handbook_table(
        "handbook_rate", *_texts("class_id", "environment"), sa.Column("rate_fpmh", sa.Double, nullable=False)
    )
    _handbook_table(
        "handbook_figure",
        *_texts("edition", "table", "key"),
        sa.Column("value", sa.Double, nullable=False),
        *_texts("section", "sources"),
    )

    state = op.create_table(
        "library_state", sa.Column("id", sa.Integer, primary_key=True, autoincrement=False), *_texts("version")
    )
    op.bulk_insert(state, [{"id": 1, "version": "0" * 16}])
    op.create_table(
        "library_part",
        sa.Column("key", sa.String, primary_key=True),
        *_texts("digest", "part_number", "value", "footprint", "description", "prefix", "manufacturer"),
        *_texts("class_id", "quality"),
        sa.Column("rate_fpmh", sa.Double),
        sa.Column("not_electrical", sa.Boolean, nullable=False),
        *_texts("source", "note"),
    )
    _detail_table("library_input", sa.String)
    _detail_table("library_factor", sa.Double)
