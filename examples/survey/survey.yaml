# Four made-up galaxies. `npm run example:make-survey` regenerates their data files.
name: example-survey
template: template.yaml
catalogue: catalogue.csv
ignore_columns: [true_ml]

budget_settings:
  max_cost_usd: 1 # on AWS
  max_cost_per_galaxy_usd: 0.4
  max_cpu_hours: 0.25 # on one machine
