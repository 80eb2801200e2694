dashboard_title: Ports and voyages
slug: sea
published: true
metadata: {}
position:
  DASHBOARD_VERSION_KEY: v2
  ROOT_ID: {id: ROOT_ID, type: ROOT, children: [GRID_ID]}
  GRID_ID: {id: GRID_ID, type: GRID, children: [ROW-1, ROW-2, ROW-3]}
  ROW-1:
    {id: ROW-1, type: ROW, meta: {background: BACKGROUND_TRANSPARENT},
     children: [CHART-calls, CHART-voyages, CHART-encounters, CHART-fishing]}
  CHART-calls:
    {id: CHART-calls, type: CHART, children: [],
     meta: {chartId: 1, uuid: 810663a9-5ac4-5d7f-951b-526e7f76679c, width: 3, height: 20}}
  CHART-voyages:
    {id: CHART-voyages, type: CHART, children: [],
     meta: {chartId: 2, uuid: 18b0929f-9c9d-5d5a-b364-b149afaf0143, width: 3, height: 20}}
  CHART-encounters:
    {id: CHART-encounters, type: CHART, children: [],
     meta: {chartId: 3, uuid: 26328405-e526-5e2b-bea2-a4ef4d59e75d, width: 3, height: 20}}
  CHART-fishing:
    {id: CHART-fishing, type: CHART, children: [],
     meta: {chartId: 4, uuid: 70934f80-5743-5f66-a42a-49558f8b9c0b, width: 3, height: 20}}
  ROW-2:
    {id: ROW-2, type: ROW, meta: {background: BACKGROUND_TRANSPARENT},
     children: [CHART-hours, CHART-occupancy]}
  CHART-hours:
    {id: CHART-hours, type: CHART, children: [],
     meta: {chartId: 5, uuid: 09aa89e7-303c-595a-b816-8aad784ba95e, width: 6, height: 42}}
  CHART-occupancy:
    {id: CHART-occupancy, type: CHART, children: [],
     meta: {chartId: 6, uuid: 967de219-d48f-541c-b050-84ce9d0ef51f, width: 6, height: 42}}
  ROW-3:
    {id: ROW-3, type: ROW, meta: {background: BACKGROUND_TRANSPARENT},
     children: [CHART-map, CHART-routes]}
  CHART-map:
    {id: CHART-map, type: CHART, children: [],
     meta: {chartId: 7, uuid: 2c4f47eb-cbe3-5344-9dc8-e1504b9fc8cc, width: 6, height: 46}}
  CHART-routes:
    {id: CHART-routes, type: CHART, children: [],
     meta: {chartId: 8, uuid: 9008b2c5-1a77-521f-9c96-390460b96ce0, width: 6, height: 46}}
uuid: 9340875e-efde-538d-a632-60c10db2ddce
version: 1.0.0
