slice_name: Calls, by longitude and latitude
viz_type: bubble_v2
params:
  viz_type: "bubble_v2"
  entity: "port"
  x: "east"
  y: "north"
  size: "calls"
  max_bubble_size: "25"
  show_legend: false
  truncateXAxis: true
  truncateYAxis: true
  opacity: 0.6
uuid: 2c4f47eb-cbe3-5344-9dc8-e1504b9fc8cc
dataset_uuid: a8a3dde6-a729-5556-a8b4-8ea350bfed51
version: 1.0.0
