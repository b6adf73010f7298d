title: "Figure 1.3: geometry of the restricted minimum singular value"
problem: distance_diagram
params: {range_angle: 0}
claims:
  - statement: σmin is the distance from the origin to the set's image
    kind: near
    value: 0.549306
    tolerance: 0.0001
    reason: >-
      The ellipse reaches down to 1 − √(0.5² cos² 30° + 0.25² sin² 30°). It is solved as a polygon
      with a vertex every 2°, which can fall short of that by 0.00007.
