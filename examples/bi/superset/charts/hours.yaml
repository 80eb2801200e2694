slice_name: Mean hours of a call
viz_type: echarts_timeseries_bar
params:
  viz_type: "echarts_timeseries_bar"
  x_axis: "port"
  metrics: ["at berth", "unheard", "waiting"]
  stack: "Stack"
  show_legend: true
  xAxisLabelRotation: 45
  adhoc_filters: [{"expressionType": "SQL", "clause": "WHERE", "sqlExpression": "NOT is_open"}]
uuid: 09aa89e7-303c-595a-b816-8aad784ba95e
dataset_uuid: a8a3dde6-a729-5556-a8b4-8ea350bfed51
version: 1.0.0
