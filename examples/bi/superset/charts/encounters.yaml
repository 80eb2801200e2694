slice_name: Encounters
viz_type: big_number_total
params:
  viz_type: "big_number_total"
  metric: "encounters"
  y_axis_format: ",d"
uuid: 26328405-e526-5e2b-bea2-a4ef4d59e75d
dataset_uuid: 72ee44ad-5153-5c52-8da8-4dff8f0d3714
version: 1.0.0
