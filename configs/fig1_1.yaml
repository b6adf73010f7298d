title: "Figure 1.1: geometry of a random projector"
problem: cone_diagram
params: {cone_angle: 125, aperture: 40}
sweep:
  range_angle: [-10, 30]
claims:
  - statement: A null space that misses the cone succeeds
    kind: near
    where: {range_angle: -10}
    value: 1
    tolerance: 0
    reason: Nothing is random. The null space lies at 80°, and the cone spans 105° to 145°.
  - statement: A null space that meets the cone fails
    kind: near
    where: {range_angle: 30}
    value: 0
    tolerance: 0
    reason: Nothing is random. The null space lies at 120°, inside the cone.
