# Adam steers a robot to a fork, again and again. Each time, Eve digs a pit on one side.
# With the light on he has full information, and takes the other side: Adam wins.
# pit-dark.yaml is the same game with the light off.
actions: [left, right]
initial: start
goal: [fallen]
observations:
  corridor: [start]
  hole_on_left: [pit_left]
  hole_on_right: [pit_right]
  crash: [fallen]
rules:
  - {from: start, action: left, to: pit_left}
  - {from: start, action: left, to: pit_right}
  - {from: start, action: right, to: pit_left}
  - {from: start, action: right, to: pit_right}
  - {from: pit_left, action: left, to: fallen}
  - {from: pit_left, action: right, to: start}
  - {from: pit_right, action: left, to: start}
  - {from: pit_right, action: right, to: fallen}
