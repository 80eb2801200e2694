table_name: encounters
schema: bi
main_dttm_col: start_time
columns:
  - {column_name: start_time, type: TIMESTAMP WITH TIME ZONE, is_dttm: true}
metrics:
  - {metric_name: encounters, expression: 'count(*)'}
uuid: 72ee44ad-5153-5c52-8da8-4dff8f0d3714
database_uuid: fbdcd569-0eed-51e0-921e-e073166e3038
version: 1.0.0
