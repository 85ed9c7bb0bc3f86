import pytest
from servers import bom_request

from relapi.v1.batch_pb2 import RollupEachRequest
from relserver.servicers import batch


def answers(connection, *requests):
    return list(connection.batch.RollupEach(RollupEachRequest(id=str(n), rollup=r) for n, r in enumerate(requests)))


def test_a_bad_item_fails_alone_and_the_order_is_kept(connection):
    bad_environment = bom_request("Reference,FPMH\nU1,4\n")
    bad_environment.conditions.environment = "moon"
    first, second, third, fourth = answers(
        connection,
        bom_request("Reference,FPMH\nU1,4\n"),
        bom_request("Reference,Qty,FPMH\nU1,-4,1\n", "bad.csv"),
        bad_environment,
        bom_request("Reference,FPMH\nU1,5\n"),
    )
    assert [answer.id for answer in (first, second, third, fourth)] == ["0", "1", "2", "3"]
    assert (first.rollup.system.mtbf_hours, fourth.rollup.system.mtbf_hours) == pytest.approx((250_000, 200_000))
    assert second.failure.code == "INVALID_ARGUMENT"
    assert "bad.csv, row 2" in second.failure.message
    assert third.failure.field == "conditions.environment"


def test_a_fault_in_the_server_also_costs_only_its_item(connection, monkeypatch):
    real = batch.rollup
    monkeypatch.setattr(
        batch, "rollup", lambda store, request: real(store, request) if request.system.blocks else 1 / 0
    )
    broken, good = answers(connection, {}, bom_request("Reference,FPMH\nU1,4\n"))
    assert broken.failure.code == "INTERNAL"
    assert "division" not in broken.failure.message
    assert good.rollup.system.mtbf_hours == pytest.approx(250_000)
