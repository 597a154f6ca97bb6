# pit-lit.yaml with the light off: the two forks look alike. A safe side still exists at each,
# but whichever side Adam takes, Eve may have dug there. Eve wins.
actions: [left, right]
initial: start
goal: [fallen]
observations:
  corridor: [start]
  fork: [pit_left, pit_right]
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
