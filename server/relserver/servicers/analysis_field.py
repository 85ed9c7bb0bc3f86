"""Between the field messages of analysis.proto and `relserver.field`."""

from dataclasses import fields, replace

from relapi.v1 import analysis_pb2 as pb
from relparts.store import Store
from relserver.errors import InputError
from relserver.field.estimates import Criteria, Observation, analyse
from relserver.field.model import Settings
from relserver.field.reading import read_record
from relserver.servicers.resolving import resolve
from relserver.servicers.system_messages import evaluation_from_message
from relserver.system import evaluate

_FIGURES = [field.name for field in fields(Observation) if field.name not in ("years", "months")]


def field_response(store: Store, request: pb.AnalyzeFieldRequest) -> pb.AnalyzeFieldResponse:
    settings = Settings(
        sheet=request.sheet,
        columns=dict(request.columns),
        encoding=request.encoding,
        date_order=request.date_order,
        unit=request.unit,
        start=request.start,
        end=request.end,
        fleet=request.fleet if request.HasField("fleet") else None,
    )
    record = read_record(request.name or "the field record", request.content, settings)
    criteria, warnings = _criteria(store, request)
    analysis = analyse(record.entries, criteria)
    return pb.AnalyzeFieldResponse(
        units=map(_observation, analysis.units),
        pooled=_observation(analysis.pooled),
        confidence=criteria.confidence,
        min_mtbf_hours=criteria.min_mtbf_hours,
        predicted_mtbf_hours=criteria.predicted_mtbf_hours,
        prediction_is_upper_bound=criteria.prediction_is_upper_bound if criteria.predicted_mtbf_hours else None,
        is_met=analysis.is_met,
        form=record.form,
        notes=record.notes,
        warnings=[*record.warnings, *warnings, *analysis.warnings],
    )


def _criteria(store: Store, request: pb.AnalyzeFieldRequest) -> tuple[Criteria, list[str]]:
    criteria = Criteria(
        request.confidence if request.HasField("confidence") else Criteria().confidence,
        request.min_mtbf_hours if request.HasField("min_mtbf_hours") else None,
        request.predicted_mtbf_hours if request.HasField("predicted_mtbf_hours") else None,
    )
    if not request.HasField("predicted_system"):
        return criteria, []
    resolved = resolve(store, request.predicted_system, request.conditions)
    outcome = evaluate(resolved.system, replace(evaluation_from_message(request.evaluation), brief=True))
    predicted, warnings = outcome.system, [*resolved.warnings, *outcome.warnings]
    hours = predicted.mtbf_hours or predicted.mttf_hours
    if not hours:
        raise InputError(f"the prediction has no MTBF: {predicted.absent.get('mtbf_hours')}", "predicted_system")
    if not predicted.mtbf_hours:
        warnings.append("the predicted system is not wholly repaired, so its MTTF stands in for the MTBF")
    return replace(criteria, predicted_mtbf_hours=hours, prediction_is_upper_bound=predicted.is_upper_bound), warnings


def _observation(observation: Observation) -> pb.Observation:
    return pb.Observation(
        years=map(_observation, observation.years),
        months=map(_observation, observation.months),
        **{name: getattr(observation, name) for name in _FIGURES},
    )
