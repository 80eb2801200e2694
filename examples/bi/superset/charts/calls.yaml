slice_name: Port calls
viz_type: big_number_total
params:
  viz_type: "big_number_total"
  metric: "calls"
  y_axis_format: ",d"
uuid: 810663a9-5ac4-5d7f-951b-526e7f76679c
dataset_uuid: a8a3dde6-a729-5556-a8b4-8ea350bfed51
version: 1.0.0
