slice_name: Busiest routes
viz_type: table
params:
  viz_type: "table"
  query_mode: "aggregate"
  groupby: ["from_port", "to_port"]
  metrics: ["voyages", "km", "knots"]
  order_desc: true
  row_limit: 50
  adhoc_filters: [{"expressionType": "SQL", "clause": "WHERE", "sqlExpression": "to_port IS NOT NULL"}]
uuid: 9008b2c5-1a77-521f-9c96-390460b96ce0
dataset_uuid: 3c4ba1db-1bdc-5fb0-90bb-4beeb11e92f6
version: 1.0.0
