slice_name: Voyages
viz_type: big_number_total
params:
  viz_type: "big_number_total"
  metric: "voyages"
  y_axis_format: ",d"
uuid: 18b0929f-9c9d-5d5a-b364-b149afaf0143
dataset_uuid: 3c4ba1db-1bdc-5fb0-90bb-4beeb11e92f6
version: 1.0.0
