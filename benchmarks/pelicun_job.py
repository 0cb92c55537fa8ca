"""What benchmarks/p58.py runs in pelicun's environment: DEMANDS COMPONENTS STOREYS SAMPLES MODEL OUT.json"""

import json
import sys
from pathlib import Path

import pandas as pd
from pelicun.assessment import Assessment

LIBRARY = "PelicunDefault/FEMA P-58"

demands, components, storeys, samples, model, out = sys.argv[1:]
job = Assessment({"PrintLog": False, "Seed": 1})
job.stories = int(storeys)
job.demand.load_sample(demands)
job.demand.calibrate_model({"ALL": {"DistributionFamily": model}})
job.demand.generate_sample({"SampleSize": int(samples), "PreserveRawOrder": model == "empirical"})
table = pd.read_csv(components, index_col=0).drop(columns="Comment")
job.asset.load_cmp_model({"marginals": table})
job.asset.generate_cmp_sample()
job.damage.load_model_parameters([f"{LIBRARY}/fragility.csv"], set(job.asset.list_unique_component_ids()))
job.damage.calculate()
job.loss.decision_variables = ("Cost", "Time", "Carbon")
job.loss.add_loss_map(loss_map_policy="fill")
job.loss.load_model_parameters([f"{LIBRARY}/consequence_repair.csv"])
job.loss.calculate()
totals = job.loss.aggregate_losses(future=True)[0]
cost, time, carbon = totals["repair_cost"], totals["repair_time", "sequential"], totals["repair_carbon"]
Path(out).write_text(json.dumps([float(x) for x in (cost.mean(), cost.median(), time.mean(), carbon.mean())]))
