table_name: fishing_effort
schema: bi
main_dttm_col: day
columns:
  - {column_name: day, type: DATE, is_dttm: true}
metrics:
  - {metric_name: hours, expression: 'sum(fishing_hours)'}
uuid: 94cc1e54-68b8-5e9c-9959-ba55c9e026a3
database_uuid: fbdcd569-0eed-51e0-921e-e073166e3038
version: 1.0.0
