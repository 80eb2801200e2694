table_name: voyages
schema: bi
main_dttm_col: departure_time
columns:
  - {column_name: from_port, type: TEXT}
  - {column_name: to_port, type: TEXT}
  - {column_name: departure_time, type: TIMESTAMP WITH TIME ZONE, is_dttm: true}
metrics:
  - {metric_name: voyages, expression: 'count(*)'}
  - {metric_name: km, expression: 'round(avg(distance_km))'}
  - {metric_name: knots, expression: 'round(avg(mean_speed)::numeric, 1)'}
uuid: 3c4ba1db-1bdc-5fb0-90bb-4beeb11e92f6
database_uuid: fbdcd569-0eed-51e0-921e-e073166e3038
version: 1.0.0
