"""Runs the main job through a client generated from the OpenAPI document.

Prints the ids of what it made, as shell assignments.
"""

import csv
import json
import sys
import time
from pathlib import Path
from uuid import UUID

from firstpass_client import Client, models
from firstpass_client.api.advice import advise, get_advice
from firstpass_client.api.evaluations import evaluate_plan, get_evaluation
from firstpass_client.api.history import add_records
from firstpass_client.api.jobs import get_job
from firstpass_client.api.models import get_backtest, get_model, predict, run_backtest, train_model
from firstpass_client.api.plans import create_plan, get_plan
from firstpass_client.api.projects import create_project

client = Client(sys.argv[1], raise_on_unexpected_status=True)
example = Path(sys.argv[2])


def result_of(job):
    deadline = time.monotonic() + 120
    while job.status in (models.JobStatus.QUEUED, models.JobStatus.RUNNING):
        assert time.monotonic() < deadline, job
        time.sleep(0.05)
        job = get_job.sync(job.id, client=client)
    assert job.status == models.JobStatus.SUCCEEDED, job
    return UUID(job.result_url.rsplit("/", 1)[1])


def record_of(row):
    fields = {name: row.pop(name) for name in ("serial", "operation")}
    levels = [int(level) for level in row.pop("crew_levels").split("|")]
    values = {name: float(value) for name, value in row.items() if value}
    return models.QualityRecord.from_dict({**fields, "crew_levels": levels, "values": values})


station = models.StationDocument.from_dict(json.loads((example / "station.json").read_text()))
project = create_project.sync(client=client, body=station)
with (example / "history.csv").open() as table:
    records = [record_of(row) for row in csv.DictReader(table)]
upload = add_records.sync(project.id, client=client, body=records)
assert upload.records == len(records), upload

training = train_model.sync(project.id, client=client, body=models.TrainOptions())
model = get_model.sync(result_of(training), client=client)
rows = models.PredictionRequest(records[0].operation, [models.PredictionRow(crew_levels=[2])])
assert len(predict.sync(model.id, client=client, body=rows).predictions) == 1

testing = run_backtest.sync(project.id, client=client, body=models.BacktestOptions(steps=1))
backtest = get_backtest.sync(result_of(testing), client=client)
assert backtest.serials == model.serials and len(backtest.steps) == 1, backtest

options = models.PlanOptions(time_limit_s=1)
plan = get_plan.sync(
    result_of(create_plan.sync(project.id, client=client, body=options)), client=client
)
assert plan.model_id == model.id and len(plan.operations) == len(station.operations), plan

evaluating = evaluate_plan.sync(
    plan.id, client=client, body=models.EvaluationOptions(scenarios=200)
)
report = get_evaluation.sync(result_of(evaluating), client=client)
assert report.mean_makespan >= plan.makespan, report

advising = advise.sync(plan.id, client=client, body=models.AdviceOptions(time_limit_s=1))
advice = get_advice.sync(result_of(advising), client=client)
assert advice.plan_id == plan.id and advice.planned > 0, advice

refusal = create_plan.sync(project.id, client=client, body=models.PlanOptions(threads=0))
assert refusal.errors[0].pointer == "/threads", refusal

print(f"The generated client planned {plan.makespan} minutes.", file=sys.stderr)
made = {
    "PROJECT": project,
    "MODEL": model,
    "BACKTEST": backtest,
    "PLAN": plan,
    "EVALUATION": report,
    "ADVICE": advice,
    "JOB": training,
}
for name, resource in made.items():
    print(f"{name}={resource.id}")
