table_name: port_days
schema: bi
main_dttm_col: day
columns:
  - {column_name: port, type: TEXT}
  - {column_name: day, type: DATE, is_dttm: true}
  - {column_name: is_partial, type: BOOLEAN}
metrics:
  - {metric_name: vessels in port, expression: 'sum(mean_occupancy)'}
uuid: e05e6acb-c410-5a76-9b73-6bb7a253e15f
database_uuid: fbdcd569-0eed-51e0-921e-e073166e3038
version: 1.0.0
