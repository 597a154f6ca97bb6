# A courier must deliver again and again: `delivered` has the least priority, and it is even.
# Two doors look alike, and the parcel belongs behind one. Knocking at the wrong one does no harm,
# so Adam wins by trying both in turn. Without the priorities he could knock at one door for ever.
actions: [left, right]
initial: depot
observations:
  delivered: [depot]
  doors: [for_left, for_right]
priorities: {delivered: 0, doors: 1}
rules:
  - {from: depot, action: left, to: for_left}
  - {from: depot, action: left, to: for_right}
  - {from: depot, action: right, to: for_left}
  - {from: depot, action: right, to: for_right}
  - {from: for_left, action: left, to: depot}
  - {from: for_left, action: right, to: for_left}
  - {from: for_right, action: left, to: for_right}
  - {from: for_right, action: right, to: depot}
