slice_name: Vessels in port, by day
viz_type: echarts_timeseries_bar
params:
  viz_type: "echarts_timeseries_bar"
  x_axis: "day"
  time_grain_sqla: "P1D"
  metrics: ["vessels in port"]
  show_legend: false
  adhoc_filters: [{"expressionType": "SQL", "clause": "WHERE", "sqlExpression": "NOT is_partial"}]
uuid: 967de219-d48f-541c-b050-84ce9d0ef51f
dataset_uuid: e05e6acb-c410-5a76-9b73-6bb7a253e15f
version: 1.0.0
