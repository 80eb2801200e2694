slice_name: Hours of fishing
viz_type: big_number_total
params:
  viz_type: "big_number_total"
  metric: "hours"
  y_axis_format: ",.0f"
uuid: 70934f80-5743-5f66-a42a-49558f8b9c0b
dataset_uuid: 94cc1e54-68b8-5e9c-9959-ba55c9e026a3
version: 1.0.0
