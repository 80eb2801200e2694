table_name: port_calls
schema: bi
main_dttm_col: arrival_time
columns:
  - {column_name: port, type: TEXT}
  - {column_name: arrival_time, type: TIMESTAMP WITH TIME ZONE, is_dttm: true}
  - {column_name: longitude, type: DOUBLE PRECISION}
  - {column_name: latitude, type: DOUBLE PRECISION}
metrics:
  - {metric_name: calls, expression: 'count(*)'}
  - {metric_name: waiting, expression: 'avg(waiting_hours)'}
  - {metric_name: at berth, expression: 'avg(berth_hours)'}
  - {metric_name: unheard, expression: 'avg(unheard_hours)'}
  - {metric_name: east, expression: 'avg(longitude)'}
  - {metric_name: north, expression: 'avg(latitude)'}
uuid: a8a3dde6-a729-5556-a8b4-8ea350bfed51
database_uuid: fbdcd569-0eed-51e0-921e-e073166e3038
version: 1.0.0
